import type { Command } from "commander";
import { blePort } from "../../ports/ble-uart.js";
import type { Port } from "../../ports/connection.js";
import { loadNoble } from "../../ports/noble.js";
import { serialPort } from "../../ports/serial.js";
import { tcpPort } from "../../ports/tcp.js";
import { UsageError } from "../../system/errors.js";
import { say } from "../../system/terminal.js";
import { collect, wholeNumber } from "./shared.js";

export interface PortFlags {
  serial?: string[];
  baud: number;
  tcp?: string[];
  ble?: string[];
}

/** Adds the ways of reaching a board's link. */
export function withPortOptions(command: Command): Command {
  return command
    .option("--serial <path>", "a serial port", collect)
    .option("--baud <rate>", "its speed", wholeNumber("--baud", 50), 9600)
    .option("--tcp <host:port>", "a serial-to-TCP bridge", collect)
    .option("--ble <address>", "a board's BLE UART, by address or advertised name", collect);
}

/** Loads noble, and shuts it down at the signal: its socket would keep the process alive. */
export function useNoble(signal: AbortSignal): ReturnType<typeof loadNoble> {
  const noble = loadNoble();
  signal.addEventListener("abort", () => setTimeout(() => noble.stop(), 500));
  return noble;
}

export function portsFrom({ serial = [], baud, tcp = [], ble = [] }: PortFlags, signal: AbortSignal): Port[] {
  if (ble.length > 1) throw new UsageError("--ble takes one board; run one process for each");
  return [
    ...serial.map((path) => serialPort(path, baud)),
    ...tcp.map(tcpPort),
    ...ble.map((wanted) => blePort(useNoble(signal), wanted, say)),
  ];
}
