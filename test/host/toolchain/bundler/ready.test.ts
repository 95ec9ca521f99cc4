// The ready programs, as a Web IDE user may meet them among the modules.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { provision } from "../../../../host/index.js";
import { findBoard } from "../../../../host/toolchain/boards.js";
import { FIRMWARE_BUDGETS } from "../../../../host/toolchain/bundler/modules.js";
import { shippedProgram } from "../../../../host/toolchain/bundler/ready.js";
import { createBoard } from "../../../../sim/index.js";
import { KEYS } from "../../../support/firmware.js";
import { testWith } from "../../../support/needs.js";
import { PUCK_RELEASE, puckImage, realPuck, sealedAdverts } from "../../../support/puck.js";

const LOCKING = FIRMWARE_BUDGETS.filter(({ board }) => board === "PUCKJS").map(({ name }) => name);
const REFUSAL = /Not a module.*sensorseal flash/;

const shipped = (name) => readFileSync(new URL(`../../../../dist/device/${name}.js`, import.meta.url), "latin1");

function keysFor(name) {
  const bindKey = name.startsWith("beacon");
  return provision({ board: findBoard("PUCKJS"), needs: { bindKey, linkKeys: !bindKey } }, KEYS);
}

test.for(LOCKING)("%s locks the console only where there is a key", (name) => {
  const [blank, keyed] = [{}, keysFor(name)].map((files) => {
    const board = createBoard({ firmware: { board: findBoard("PUCKJS"), code: shipped(name) }, files });
    board.powerOn();
    return board;
  });
  expect([blank.consoleOpen, blank.log.join()]).toEqual([true, expect.stringMatching(REFUSAL)]);
  expect([keyed.consoleOpen, keyed.log]).toEqual([false, []]);
});

testWith(puckImage(PUCK_RELEASE)).for(LOCKING)("the Puck.js image stays open when %s is required or saved", (name) => {
  const puck = realPuck({ image: PUCK_RELEASE, files: { program: shipped(name), ".bootcde": shipped(name) } });
  puck.advance(2000);
  expect(() => puck.evaluate('require("program")')).toThrow(REFUSAL);
  expect(puck.evaluate("1+1")).toBe(2);
});

testWith(puckImage(PUCK_RELEASE))("with a key, the beacon runs on that image", () => {
  const files = { ".bootcde": shipped("beacon-puckjs"), ...keysFor("beacon-puckjs") };
  const puck = realPuck({ image: PUCK_RELEASE, files });
  puck.advance(3000);
  expect([sealedAdverts(puck).length, puck.connectable()]).toEqual([1, false]);
});

testWith(puckImage(PUCK_RELEASE))("that image takes only our own two files for keys", () => {
  const program = shippedProgram({ code: "global.ran=1", locks_: true });
  const runsBeside = (name) => {
    const puck = realPuck({ image: PUCK_RELEASE, files: { ".bootcde": program, [name]: "x" } });
    puck.advance(2000);
    return puck.evaluate("!!global.ran");
  };
  expect(["ss.key", "ss.link", "pass.key", "ss.links"].filter(runsBeside)).toEqual(["ss.key", "ss.link"]);
});
