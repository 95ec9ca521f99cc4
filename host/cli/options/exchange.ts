// The options of `send` and `keys rotate`.
import type { Command } from "commander";
import type { Route } from "../../gateway/exchange.js";
import { UsageError } from "../../system/errors.js";
import { portsFrom, withPortOptions, type PortFlags } from "./ports.js";
import { wholeNumber } from "./shared.js";

export interface ExchangeFlags extends PortFlags {
  timeout?: number;
}

export function withExchangeOptions(command: Command): Command {
  return withPortOptions(command).option(
    "--timeout <seconds>",
    "how long to keep trying (default: 30, and more for a board that is heard, by the command's length)",
    wholeNumber("--timeout", 1, 86400),
  );
}

export function portCount({ serial = [], tcp = [], ble = [] }: PortFlags): number {
  return serial.length + tcp.length + ble.length;
}

export function checkOnePort(flags: PortFlags): void {
  if (portCount(flags) !== 1) throw new UsageError("say where the board is, with one of --serial, --tcp and --ble");
}

export async function routeFrom(flags: ExchangeFlags): Promise<Route> {
  const ports = await portsFrom(flags);
  return { port: (signal) => ports(signal)[0], timeout: flags.timeout };
}
