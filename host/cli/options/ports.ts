import type { Command } from "commander";
import { blePort } from "../../ports/ble-uart.js";
import { chooseBluetooth } from "../../ports/choose-bluetooth.js";
import type { Port } from "../../ports/connection.js";
import { serialPort } from "../../ports/serial.js";
import { tcpPort } from "../../ports/tcp.js";
import { UsageError } from "../../system/errors.js";
import { say } from "../../system/terminal.js";
import { baudOption, collect } from "./shared.js";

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
    .addOption(baudOption("its speed"))
    .option("--tcp <host:port>", "a serial-to-TCP bridge", collect)
    .option("--ble <address>", "a board's BLE UART, by address or advertised name", collect);
}

/** Gives the function that makes the ports. Until it is called, none is opened. */
export async function portsFrom(flags: PortFlags): Promise<(signal: AbortSignal) => Port[]> {
  const { serial = [], baud, tcp = [], ble = [] } = flags;
  if (ble.length > 1) throw new UsageError("--ble takes one board; run one process for each");
  const bluetooth = ble.length ? await chooseBluetooth(say) : undefined;
  return (signal) => [
    ...serial.map((path) => serialPort(path, baud)),
    ...tcp.map(tcpPort),
    ...ble.map((wanted) => blePort(bluetooth!(signal), wanted)),
  ];
}
