// Two LE controllers and the air between them, by the Core Specification, volume 4, part E. Only legacy commands.
import { EventEmitter } from "node:events";

const [COMMAND, DATA, EVENT] = [1, 2, 4];
const [DISCONNECTED, COMMAND_COMPLETE, COMMAND_STATUS, PACKETS_DONE, LE] = [0x05, 0x0e, 0x0f, 0x13, 0x3e];
const [CONNECTED, ADVERT] = [1, 2];
const [UNKNOWN_CONNECTION, TIMED_OUT, DISALLOWED, ENDED_BY_PEER, ENDED_BY_US] = [0x02, 0x08, 0x0c, 0x13, 0x16];
const [CONNECTABLE, UNCONNECTABLE, SCAN_RESPONSE] = [0, 3, 4];
const RANDOM = 1;
const HANDLE = [0x40, 0];
const OWN_ADDRESS = [1, 2, 3, 4, 5, 6];
const PACKETS_AN_EVENT = 4;

/** Version 4.2, the address, eight buffers of 27 bytes, no LE features, and LE support. */
const ANSWERS = {
  0x1001: [8, 0, 0, 8, 255, 255, 0, 0],
  0x1009: OWN_ADDRESS,
  0x2002: [27, 0, 8],
  0x2003: Array(8).fill(0),
  0x0c6c: [1, 0],
};

const word = (value) => [value & 255, value >> 8];

/** A controller, with the calls of the kernel's raw socket. */
class Controller extends EventEmitter {
  /** Data packets that wait for a connection event. */
  queue = [];
  resets = 0;
  constructor(onCommand) {
    super();
    this.onCommand = onCommand;
  }
  write(packet) {
    if (packet[0] === COMMAND) this.onCommand(this, packet.readUInt16LE(1), packet.subarray(4));
    else if (packet[0] === DATA && this.connected) this.queue.push(Buffer.from(packet));
  }
  hand(packet) {
    queueMicrotask(() => this.emit("data", packet));
  }
  event(code, ...bytes) {
    this.hand(Buffer.of(EVENT, code, bytes.length, ...bytes));
  }
  isDevUp = () => true;
  bindRaw() {}
  setFilter() {}
  start() {}
  stop() {}
}

/** `interval` is the connection's, in milliseconds. `onEvent` is called after each of its events. */
export function createAir(board, interval, onEvent) {
  const address = Buffer.from(board.address.replaceAll(":", ""), "hex").reverse();
  const [central, peripheral] = [new Controller(command), new Controller(command)];
  let events;

  function carry(from, to) {
    const packets = from.queue.splice(0, PACKETS_AN_EVENT);
    for (const packet of packets) {
      // A host marks a first fragment with 0, and a controller with 2.
      if (!(packet[2] & 0x30)) packet[2] |= 0x20;
      to.hand(packet);
    }
    if (packets.length) from.event(PACKETS_DONE, 1, ...HANDLE, ...word(packets.length));
  }

  function connectionEvent() {
    if (central.leaving) return drop(ENDED_BY_US, ENDED_BY_PEER);
    carry(central, peripheral);
    carry(peripheral, central);
    onEvent();
  }

  function connect() {
    const timing = [...word(Math.round(interval / 1.25)), ...word(0), ...word(400), 0];
    central.calling = false;
    central.connected = peripheral.connected = true;
    central.event(LE, CONNECTED, 0, ...HANDLE, 0, RANDOM, ...address, ...timing);
    peripheral.event(LE, CONNECTED, 0, ...HANDLE, 1, 0, ...OWN_ADDRESS, ...timing);
    events = setInterval(connectionEvent, interval);
  }

  /** A central that was reset is told nothing. */
  function drop(toCentral, toPeripheral) {
    if (!central.connected) return;
    clearInterval(events);
    for (const side of [central, peripheral]) Object.assign(side, { connected: false, leaving: false, queue: [] });
    if (toCentral) central.event(DISCONNECTED, 0, ...HANDLE, toCentral);
    peripheral.event(DISCONNECTED, 0, ...HANDLE, toPeripheral);
  }

  function hear({ data, response, connectable }) {
    const report = (type, bytes) =>
      central.event(LE, ADVERT, 1, type, RANDOM, ...address, bytes.length, ...bytes, 0xc4);
    if (central.calling && connectable) return connect();
    if (!central.scanning) return;
    report(connectable ? CONNECTABLE : UNCONNECTABLE, data);
    if (connectable) report(SCAN_RESPONSE, response);
  }

  function command(side, code, parameters) {
    const started = (status = 0) => side.event(COMMAND_STATUS, status, 1, ...word(code));
    const done = (status = 0) => side.event(COMMAND_COMPLETE, 1, ...word(code), status, ...(ANSWERS[code] ?? []));
    switch (code) {
      case 0x0c03: // Reset
        Object.assign(side, { scanning: false, calling: false, resets: side.resets + 1 });
        if (side === central) drop(undefined, TIMED_OUT);
        return done();
      case 0x200b: // LE Set Scan Parameters
        return done(side.scanning ? DISALLOWED : 0);
      case 0x200c: // LE Set Scan Enable
        side.scanning = !!parameters[0];
        return done();
      case 0x200d: // LE Create Connection
        if (side.calling) return started(DISALLOWED);
        side.calling = parameters[5] === RANDOM && address.equals(parameters.subarray(6, 12));
        return started();
      case 0x200e: // LE Create Connection Cancel
        if (!side.calling) return done(DISALLOWED);
        side.calling = false;
        done();
        return side.event(LE, CONNECTED, UNKNOWN_CONNECTION, ...Array(17).fill(0));
      case 0x0406: // Disconnect
        side.leaving = side.connected;
        return started(side.connected ? 0 : UNKNOWN_CONNECTION);
      case 0x2013: // LE Connection Update
        return started();
      default:
        return done();
    }
  }

  board.on("advert", hear).on("off", () => drop(TIMED_OUT, TIMED_OUT));
  return { central, peripheral, lose: () => drop(TIMED_OUT, TIMED_OUT), stop: () => clearInterval(events) };
}
