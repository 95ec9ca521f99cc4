import { Option, type Command } from "commander";
import type { Backend } from "../../../src/hal/profile.js";
import { findBoard } from "../../toolchain/boards.js";
import { chooseTarget } from "../../toolchain/bundler/choose.js";
import { attach, bestBackend, checkBoard } from "../../toolchain/flash/attach.js";
import { identityIn, identityStep, type Identity } from "../../toolchain/flash/attached.js";
import { runSteps } from "../../toolchain/flash/console.js";
import { lineFrom, withLineOptions, type LineFlags } from "../options/line.js";
import { runSelftest, type SelftestReport } from "../../toolchain/flash/selftest.js";
import { print, progress, say, table } from "../../system/terminal.js";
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
  const expected = flags.board === undefined ? undefined : findBoard(flags.board);
  if (expected?.runtime === "avr") throw new Error("an AVR board has no console; its firmware tests itself at boot");
  const board = attach(lineFrom(flags), expected, false);
  try {
    progress("Asking the board what it is...");
    const identity = identityIn((await runSteps(board.terminal, [identityStep(board.dialect)]))[0]);
    checkBoard(identity, expected, flags.backend);
    progress("Building...");
    // Loaded late, since it brings in the compiler.
    const { selftestPieces } = await import("../../toolchain/flash/selftest-pieces.js");
    const pieces = await selftestPieces(
      chooseTarget(identity.board, { backend: flags.backend ?? bestBackend(identity) }),
    );
    const report = await runSelftest(board, identity, pieces, progress);
    say("Whatever the board was running has been stopped. Turn it off and on to start that again.");
    const about = { board: identity.board.name, version: identity.version };
    await print(flags.json ? JSON.stringify({ ...about, ...report }) + "\n" : asText(identity, report));
    if (report.groups.some(({ failed }) => failed.length)) throw new Error("the board gave wrong answers");
  } finally {
    board.terminal.close();
  }
}

export function register(program: Command): void {
  const command = program
    .command("selftest")
    .description("run the conformance suite on an attached board, and leave its files as they are");
  withLineOptions(command)
    .option("--board <name>", "needed for Kaluma; otherwise a check on what is attached")
    .addOption(
      new Option("--backend <name>", "by default the board's best").choices(["thumb", "builtin", "portable", "fast"]),
    )
    .option("--json", "print the report as JSON")
    .action(selftest);
  withExamples(command, "selftest --port /dev/ttyACM0");
}
