// Reaches a board, builds the self-test to suit it, and runs that.
import type { Backend, BoardProfile } from "../../../src/hal/profile.js";
import { progress } from "../../system/terminal.js";
import { chooseTarget } from "../bundler/choose.js";
import { attach, bestBackend, checkBoard } from "./attach.js";
import { identityIn, identityStep, type Identity } from "./attached.js";
import { runSteps } from "./console.js";
import type { Line } from "./place.js";
import { runSelftest, type SelftestReport } from "./selftest.js";

export async function testBoard(
  line: Line,
  expected?: BoardProfile,
  backend?: Backend,
): Promise<{ identity: Identity; report: SelftestReport }> {
  const board = attach(line, expected, false);
  try {
    progress("Asking the board what it is...");
    const identity = identityIn((await runSteps(board.terminal, [identityStep(board.dialect)]))[0]);
    checkBoard(identity, expected, backend);
    progress("Building...");
    // Loaded late, since it brings in the compiler.
    const { selftestPieces } = await import("./selftest-pieces.js");
    const pieces = await selftestPieces(chooseTarget(identity.board, { backend: backend ?? bestBackend(identity) }));
    return { identity, report: await runSelftest(board, identity, pieces, progress) };
  } finally {
    board.terminal.close();
  }
}
