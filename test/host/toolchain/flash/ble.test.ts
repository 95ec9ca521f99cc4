// The real Espruino CLI, over mock drivers.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { runSteps } from "../../../../host/toolchain/flash/console.js";
import { espruinoTerminal } from "../../../../host/toolchain/flash/espruino-cli.js";
import { parsePlace } from "../../../../host/toolchain/flash/place.js";
import { scratch } from "../../../support/scratch.js";
import { SLOW, testWith } from "../../../support/needs.js";

const DRIVERS = new URL("mock-drivers.mjs", import.meta.url);

afterEach(() => void vi.unstubAllEnvs());

async function typeAtPuck({ misses = 0, silent = "", busy = "", timeout = 30 }) {
  const log = join(scratch({ log: "" }), "log");
  const env = {
    NODE_OPTIONS: `${process.env.NODE_OPTIONS} --import ${DRIVERS}`,
    MOCK_LOG: log,
    MOCK_MISSES: `${misses}`,
  };
  for (const [name, value] of Object.entries({ ...env, MOCK_SILENT: silent, MOCK_BUSY: busy })) vi.stubEnv(name, value);
  const terminal = espruinoTerminal({ place: parsePlace("C8:2B:96:A1:D4:10"), baud: 9600, timeout });
  const outcome = await runSteps(terminal, []).catch((error) => error.message);
  return [outcome, readFileSync(log, "utf8").trim().replaceAll("\n", " ")];
}

test("a board that one scan misses is found by the next, without D-Bus, and is disconnected", async () => {
  expect(await typeAtPuck({ misses: 1 })).toEqual([[], "run run connect disconnect"]);
});

testWith(SLOW)("nothing is sent between a board's XOFF and its XON", async () => {
  expect(await typeAtPuck({ busy: "yes" })).toEqual([[], "run connect XOFF XON disconnect"]);
});

testWith(SLOW)("a board that does not answer is disconnected, is not tried again, and may be locked", async () => {
  expect(await typeAtPuck({ silent: "yes", timeout: 6 })).toEqual([
    expect.stringMatching(/locked/),
    "run connect disconnect",
  ]);
});
