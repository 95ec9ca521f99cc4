// The real noble over a mock controller, in place of its HCI socket. No adapter is opened.
import { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { nobleOn } from "../../support/ble/libraries.js";

const require = createRequire(import.meta.url);
const Noble = require("@stoprocent/noble/lib/noble");

const [DISCONNECT, RESET, SCAN, CONNECT, CANCEL] = [0x0406, 0x0c03, 0x200c, 0x200d, 0x200e];
const DISALLOWED = 0x0c;
/** Version, address, features, buffer size and LE support. */
const ANSWERS = {
  0x1001: [9, 0, 0, 9, 2, 0, 0, 0],
  0x1009: [1, 2, 3, 4, 5, 6],
  0x2003: Array(8).fill(0),
  0x2002: [27, 0, 10],
  0x0c6c: [1, 0],
};

class Controller extends EventEmitter {
  up = true;
  scanning = false;
  /** Whether it refuses to stop a scan that is not running. */
  strict = false;
  calling = undefined;
  disconnected = [];
  bindRaw() {}
  start() {}
  stop() {}
  setFilter() {}
  isDevUp() {
    return this.up;
  }
  send(...packet) {
    setTimeout(() => this.emit("data", Buffer.from(packet)));
  }
  write(packet) {
    if (packet[0] !== 1 || !this.up) return;
    const command = packet.readUInt16LE(1);
    if (command === CONNECT) return void (this.calling = [...packet.subarray(10, 16)]);
    if (command === DISCONNECT) return void this.disconnected.push(packet.readUInt16LE(4));
    const status = command === SCAN && this.strict && !packet[4] && !this.scanning ? DISALLOWED : 0;
    if (command === SCAN || command === RESET) this.scanning = command === SCAN && !!packet[4];
    const answer = ANSWERS[command] ?? [];
    this.send(4, 0x0e, 4 + answer.length, 1, command & 255, command >> 8, status, ...answer);
    if (command === CANCEL && this.calling) this.endCall(2);
  }
  /** Ends an attempt to connect: with status 0, as connection 0x40. */
  endCall(status) {
    this.send(4, 0x3e, 19, 1, status, 0x40, 0, 0, 1, ...this.calling, 6, 0, 0, 0, 42, 0, 0);
    this.calling = undefined;
  }
  /** Type 0 is connectable, 3 is not, and 4 is a scan response. */
  advertise(type, address, data) {
    const report = [2, 1, type, 1, ...address, data.length, ...data, 200];
    if (this.scanning) this.emit("data", Buffer.of(4, 0x3e, report.length, ...report));
  }
  stopFromElsewhere() {
    this.scanning = false;
    this.send(1, 0x0c, 0x20, 2, 0, 0);
    this.send(4, 0x0e, 4, 1, 0x0c, 0x20, 0);
  }
}

export function linuxNoble() {
  const controller = new Controller();
  return { noble: nobleOn(controller), controller };
}

/** As on macOS and Windows, where the binding is native code. */
export function nativeNoble() {
  const binding = Object.assign(new EventEmitter(), {
    calls: [],
    start: () => binding.emit("stateChange", "poweredOn"),
    startScanning() {},
    stopScanning() {},
    connect: (id) => binding.calls.push(`connect ${id}`),
    cancelConnect: (id) => binding.calls.push(`cancel ${id}`),
  });
  function advertise(id, fields) {
    const blank = { localName: null, txPowerLevel: null, manufacturerData: Buffer.alloc(0), serviceData: [] };
    binding.emit("discover", id, "", "unknown", true, { ...blank, ...fields }, -50);
  }
  return { noble: new Noble(binding), binding, advertise };
}
