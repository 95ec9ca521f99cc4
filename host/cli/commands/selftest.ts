import type { Command } from "commander";
import type { Backend } from "../../../src/hal/profile.js";
import { print, say, table } from "../../system/terminal.js";
import { findBoard } from "../../toolchain/boards.js";
import { projectOf, unaskableBoard } from "../../toolchain/defaults.js";
import type { Identity } from "../../toolchain/flash/attached.js";
import type { SelftestReport } from "../../toolchain/flash/selftest.js";
import { testBoard } from "../../toolchain/flash/test-board.js";
import { backendOption } from "../options/build.js";
import { lineFrom, withLineOptions, type LineFlags } from "../options/line.js";
import { withExamples } from "../options/shared.js";

interface Flags extends LineFlags {
  board?: string;
  backend?: Backend;
  json?: boolean;
}

function asText({ board, version }: Identity, { groups, millisecondsPerBlock, freeBytes }: SelftestReport): string {
  const rows = groups.map(({ functions, backend, passed, failed }) =>
    [functions, backend, passed, failed.length].map(String),
  );
  const time = millisecondsPerBlock === null ? "not measured" : `${Number(millisecondsPerBlock.toPrecision(3))} ms`;
  const memory = freeBytes.idle === null ? "not reported" : `${freeBytes.idle} bytes; ${freeBytes.loaded} under test`;
  return [
    `${board.title}, version ${version}\n`,
    table([["functions", "back end", "passed", "failed"], ...rows]),
    ...groups.flatMap(({ failed }) => failed.map((name) => `FAILED: ${name}\n`)),
    `Time per block: ${time}\nFree memory: ${memory}\n`,
  ].join("");
}

async function selftest(flags: Flags): Promise<void> {
  const expected = flags.board === undefined ? unaskableBoard(projectOf()) : findBoard(flags.board);
  if (expected?.runtime === "avr") throw new Error("an AVR board has no console; its firmware tests itself at boot");
  const { identity, report } = await testBoard(lineFrom(flags), expected, flags.backend);
  say("Whatever the board was running has been stopped. Turn it off and on to start that again.");
  const about = { board: identity.board.name, version: identity.version };
  await print(flags.json ? JSON.stringify({ ...about, ...report }) + "\n" : asText(identity, report));
  if (report.groups.some(({ failed }) => failed.length)) throw new Error("the board gave wrong answers");
}

export function register(program: Command): void {
  const command = program
    .command("selftest")
    .description("run the conformance suite on an attached board, and leave its files as they are");
  withLineOptions(command)
    .option("--board <name>", "needed for Kaluma, outside its project; otherwise a check on what is attached")
    .addOption(backendOption())
    .option("--json", "print the report as JSON")
    .action(selftest);
  withExamples(command, "selftest --port /dev/ttyACM0");
}
