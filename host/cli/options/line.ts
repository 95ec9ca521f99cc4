import type { Command } from "commander";
import { UsageError } from "../../system/errors.js";
import { parsePlace, type Line, type Place } from "../../toolchain/flash/place.js";
import { baudOption, parsedBy, wholeNumber } from "./shared.js";

export interface LineFlags {
  port?: Place;
  baud: number;
  timeout: number;
}

/** Adds the ways of reaching a board's console. */
export function withLineOptions(command: Command): Command {
  return command
    .option("--port <port>", "a serial port, a Bluetooth address or tcp://HOST:PORT", parsedBy("--port", parsePlace))
    .addOption(baudOption("the speed of an Espruino's serial console"))
    .option("--timeout <seconds>", "how long to wait for an answer", wholeNumber("--timeout", 1, 3600), 30);
}

export function lineFrom({ port, baud, timeout }: LineFlags): Line {
  if (!port) throw new UsageError("say where the board is, with --port");
  return { place: port, baud, timeout };
}
