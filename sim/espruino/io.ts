// Espruino's serial ports and radio.
import type { Hardware } from "../hardware.js";
import type { Port } from "../port.js";
import type { Sandbox } from "../sandbox.js";
import { toBytes } from "./storage.js";

/** The least that a connection carries in one notification. */
const BLE_PAYLOAD = 20;
const XOFF_XON = Uint8Array.of(0x13, 0x11);

function serialObject(
  sandbox: Sandbox,
  hardware: Hardware,
  port: Port,
  isConsole: () => boolean,
  send: (bytes: Buffer) => void,
  needsPins = false,
): object {
  let connected = !needsPins;
  const listeners: ((data: string) => void)[] = [];
  port.receive = (bytes): void => {
    if (!sandbox.alive) return;
    if (isConsole()) return hardware.log(`console: took ${bytes.length} received bytes as code`);
    if (!connected) return;
    for (const listener of listeners) sandbox.enter(() => listener(Buffer.from(bytes).toString("latin1")));
  };
  const write = sandbox.whileAlive((data: string | Uint8Array) => void (connected && send(toBytes(data))));
  return {
    // An nRF52 has no default pins. Without them the port stays dead, and nothing is thrown.
    setup: (_: number, pins?: { tx?: unknown; rx?: unknown }) =>
      void (connected = !needsPins || (pins?.tx !== undefined && pins.rx !== undefined)),
    write,
    print: write,
    on: (event: string, listener: (data: string) => void) => event === "data" && listeners.push(listener),
  };
}

/** The globals for the UART. Serial1 is the console until that is forced elsewhere. */
export function serialGlobals(sandbox: Sandbox, hardware: Hardware): object {
  const { uart, bluetooth } = hardware;
  const name = hardware.profile.console === "Serial1" ? "Serial2" : "Serial1";
  const isConsole = (): boolean => name === "Serial1" && bluetooth.consoleOpen;
  const nordic = hardware.profile.transports.includes("ble-uart");
  return { [name]: serialObject(sandbox, hardware, uart, isConsole, uart.send, nordic) };
}

export function bleGlobals(sandbox: Sandbox, hardware: Hardware): object {
  const { bluetooth, random } = hardware;

  function notify(bytes: Buffer): void {
    for (let at = 0; bluetooth.connected && at < bytes.length; at += BLE_PAYLOAD) {
      // Flow control is always on for this port, and breaks in wherever it likes.
      if (random() < 0.1) bluetooth.port.send(XOFF_XON);
      bluetooth.port.send(bytes.subarray(at, at + BLE_PAYLOAD));
    }
  }

  function setAdvertising(
    data: Uint8Array | object,
    options: { connectable?: boolean; scannable?: boolean } = {},
  ): void {
    const raw = "length" in data ? toBytes(data as Uint8Array) : undefined;
    if (raw && raw.length > 31) throw new Error("ERR 0xc (DATA_SIZE)");
    bluetooth.connectable = options.connectable ?? bluetooth.connectable;
    if (raw && !bluetooth.connected) bluetooth.broadcast(raw);
  }

  return {
    Bluetooth: serialObject(sandbox, hardware, bluetooth.port, () => bluetooth.consoleOpen, notify),
    NRF: {
      setAdvertising: sandbox.whileAlive(setAdvertising),
      getAddress: () => hardware.address.toLowerCase(),
      getBattery: () => hardware.sensors.voltage,
    },
  };
}
