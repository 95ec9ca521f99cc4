// The Nordic UART service, through Web Bluetooth.
import { BLE_PAYLOAD, FROM_BOARD, TO_BOARD, UART_SERVICE } from "../../src/transport/nordic-uart.js";
import { pacedWriter } from "../../src/transport/pacing.js";
import type { Connection } from "./connection.js";

interface Characteristic extends EventTarget {
  value: DataView;
  startNotifications(): Promise<unknown>;
  writeValueWithResponse(bytes: Uint8Array): Promise<void>;
}

interface Gatt {
  connect(): Promise<unknown>;
  disconnect(): void;
  getPrimaryService(uuid: string): Promise<{ getCharacteristic(uuid: string): Promise<Characteristic> }>;
}

/** The part of Web Bluetooth that we use. */
export interface Bluetooth {
  requestDevice(options: object): Promise<EventTarget & { name?: string; gatt: Gatt }>;
}

/** Espruino names the service only in its scan response, which a scanner may miss. */
const NAMES = ["Puck.js", "Bangle.js", "Pixl.js", "MDBT42Q", "Jolt.js", "RuuviTag", "Espruino"];

const PATIENCE = 20_000;

async function openUart(gatt: Gatt): Promise<Characteristic[]> {
  // Some systems would try for ever. Disconnecting makes whatever is pending fail.
  const deadline = setTimeout(() => gatt.disconnect(), PATIENCE);
  try {
    await gatt.connect();
    const service = await gatt.getPrimaryService(UART_SERVICE);
    const toBoard = await service.getCharacteristic(TO_BOARD);
    const fromBoard = await service.getCharacteristic(FROM_BOARD);
    await fromBoard.startNotifications();
    return [toBoard, fromBoard];
  } catch (cause) {
    gatt.disconnect();
    const advice = "it must be in range, not connected elsewhere, and flashed with --transport ble-uart";
    throw new Error(`the board's UART service would not open: ${advice} (${(cause as Error).message})`, { cause });
  } finally {
    clearTimeout(deadline);
  }
}

/** Asks the user for a board, and connects to it. */
export async function connectBluetooth(bluetooth: Bluetooth): Promise<Connection> {
  const device = await bluetooth.requestDevice({
    filters: [{ services: [UART_SERVICE] }, ...NAMES.map((namePrefix) => ({ namePrefix }))],
    optionalServices: [UART_SERVICE],
  });
  const [toBoard, fromBoard] = await openUart(device.gatt);
  const ended = new AbortController();
  const { signal } = ended;

  function close(): void {
    // The browser keeps one object for a device, so a late failure must not end the next connection.
    if (signal.aborted) return;
    ended.abort();
    device.gatt.disconnect();
  }

  function received(): Uint8Array {
    const { buffer, byteOffset, byteLength } = fromBoard.value;
    return new Uint8Array(buffer, byteOffset, byteLength);
  }

  device.addEventListener("gattserverdisconnected", close, { signal });
  return {
    name: device.name ?? "a board with no name",
    closed: new Promise((resolve) => signal.addEventListener("abort", () => resolve())),
    close,
    onData: (listener) =>
      fromBoard.addEventListener("characteristicvaluechanged", () => listener(received()), { signal }),
    write: pacedWriter(BLE_PAYLOAD, (piece) => toBoard.writeValueWithResponse(piece), close),
  };
}
