// A board's Nordic UART service, as a port for the link.
import { BLE_PAYLOAD } from "../../src/transport/nordic-uart.js";
import { pacedWriter } from "../../src/transport/pacing.js";
import type { Bluetooth } from "./bluetooth.js";
import type { Connection, Port } from "./connection.js";

/** A board's BLE UART, by its address, its advertised name, or the system's id for it. */
export function blePort(bluetooth: Bluetooth, wanted: string): Port {
  return {
    label: wanted,
    async open(signal): Promise<Connection> {
      const { closed, close, onData, writePiece } = await bluetooth.openUart(wanted, signal);
      return {
        closed,
        close,
        onData,
        write: pacedWriter(BLE_PAYLOAD, writePiece, close),
      };
    },
  };
}
