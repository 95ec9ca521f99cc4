import { expect, test } from "vitest";
import { createBoard } from "../../../../sim/index.js";
import { build } from "./support.js";

const APP = { "app.js": 'print(require("gauge").level());' };
const gauge = (level) => `exports.level = function () { return ${level}; };`;

async function run(files, stored) {
  const firmware = await build(files, { inStorage: ["gauge"] });
  const board = createBoard({ firmware, files: stored });
  board.powerOn();
  return { log: board.log.join("\n"), firmware };
}

test("the simulator runs the copy in modules/ of a module that is left to Storage", async () => {
  const { log, firmware } = await run({ ...APP, "modules/gauge.js": gauge(4321) });
  expect([log, firmware.code.includes("4321"), firmware.files]).toEqual(["4321", false, {}]);
});

test("a file in the simulated Storage comes before that copy", async () => {
  const { log } = await run({ ...APP, "modules/gauge.js": gauge(1) }, { gauge: Buffer.from(gauge(2)) });
  expect(log).toBe("2");
});

test("with no copy, it says where to put one", async () => {
  expect((await run(APP)).log).toMatch(/put a copy in modules\/gauge\.js\n.*Module gauge not found/);
});
