import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { conformance } from "../../../../firmware/conformance/index.js";
import { findBoard } from "../../../../host/toolchain/boards.js";
import { chooseTarget } from "../../../../host/toolchain/bundler/choose.js";
import { survey } from "../../../../host/toolchain/flash/attached.js";
import { selftestPieces } from "../../../../host/toolchain/flash/selftest-pieces.js";
import { runSelftest } from "../../../../host/toolchain/flash/selftest.js";
import { cli } from "../../../support/cli.js";
import { realFlashing, realBench, simulatedBench } from "./benches.js";
import { attachSimulated, blankBoard } from "./desk.js";
import { SLOW, testWith } from "../../../support/needs.js";

const VECTORS = conformance({}).skipped;
const passed = ({ groups }) => groups.reduce((sum, group) => sum + group.passed, 0);
const failed = ({ groups }) => groups.flatMap((group) => group.failed);

test("every vector passes on a simulated Kaluma board, in lines that its REPL takes", async () => {
  const board = attachSimulated(blankBoard("KALUMA_PICO"));
  const pieces = await selftestPieces(chooseTarget(findBoard("KALUMA_PICO"), {}));
  const report = await runSelftest(board, await survey(board, []), pieces, () => {});
  expect([passed(report), failed(report)]).toEqual([VECTORS, []]);
  expect(report.groups[0]).toMatchObject({ functions: "ccmSeal, ccmOpen", backend: "fast" });
});

testWith(SLOW)("a board whose AES is wrong fails, by the vectors' names", async () => {
  const { port, board } = await simulatedBench("PUCKJS", { globals: { AES: { encrypt: (block) => block } } });
  const { code, stdout } = await cli(["selftest", "--port", port, "--backend", "builtin"]);
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(/ccmOpen +builtin +0 +\d+\n[^]*FAILED: RFC 3610 packet 1\n/),
  ]);
  expect(board.storage().written).toBe(0);
});

testWith(realFlashing("espruino-arm"))(
  "the suite fits a Puck.js's memory in real Espruino on ARM",
  { timeout: 400_000 },
  async () => {
    const { port, folder, crashed, reboot } = await realBench("espruino-arm");
    const flash = () => readFileSync(join(folder, "espruino.flash"));
    const before = flash();
    const run = () => cli(["selftest", "--port", port, "--backend", "thumb", "--json"]);
    let result = await run();
    // The Linux build fills its input queue from a thread, with no lock, and a long burst of any text can crash it.
    for (let tries = 0; tries < 2 && crashed(); tries++) result = await reboot().then(run);
    const { code, stderr, lines } = result;
    expect(code, stderr).toBe(0);
    const [report] = lines;
    expect([passed(report), failed(report), report.groups[0].backend]).toEqual([VECTORS, [], "thumb"]);
    expect(report.millisecondsPerBlock).toBeGreaterThan(0);
    expect(report.freeBytes.idle).toBeLessThanOrEqual(2630 * 13);
    expect(report.freeBytes.loaded).toBeLessThan(report.freeBytes.idle);
    expect(flash().equals(before)).toBe(true);
  },
);
