// What `sensorseal selftest` runs, in the RAM of the Puck.js image.
import { expect } from "vitest";
import { chooseTarget } from "../../../host/toolchain/bundler/choose.js";
import { bestBackend } from "../../../host/toolchain/flash/attach.js";
import { survey } from "../../../host/toolchain/flash/attached.js";
import { attachEspruino } from "../../../host/toolchain/flash/espruino.js";
import { selftestPieces } from "../../../host/toolchain/flash/selftest-pieces.js";
import { runSelftest } from "../../../host/toolchain/flash/selftest.js";
import { testWith } from "../../support/needs.js";
import { PUCK, PUCK_RELEASE, puckImage, realPuck } from "../../support/puck.js";
import { terminalOn } from "./desk.js";

let building;

for (const image of [PUCK, PUCK_RELEASE]) {
  testWith(puckImage(image))(`${image} passes every vector, and its files stay as they were`, async () => {
    const puck = realPuck({ image, files: { notes: "kept" } });
    const board = attachEspruino(terminalOn(puck));
    const identity = await survey(board, []);
    expect([identity.board.name, bestBackend(identity)]).toEqual(["PUCKJS", "thumb"]);
    const pieces = await (building ??= selftestPieces(chooseTarget(identity.board, { backend: "thumb" })));
    const { groups } = await runSelftest(board, identity, pieces, () => undefined);
    expect(groups.flatMap(({ failed }) => failed)).toEqual([]);
    expect(groups.reduce((sum, { passed }) => sum + passed, 0)).toBe(pieces.flatMap(({ vectors }) => vectors).length);
    expect(puck.files()).toEqual({ notes: Buffer.from("kept") });
  });
}
