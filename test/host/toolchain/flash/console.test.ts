import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { UsageError } from "../../../../host/system/errors.js";
import { createSteps, fillSteps, identityIn, survey } from "../../../../host/toolchain/flash/attached.js";
import { runTool } from "../../../../host/toolchain/flash/child.js";
import { espruinoTerminal } from "../../../../host/toolchain/flash/espruino-cli.js";
import { parsePlace } from "../../../../host/toolchain/flash/place.js";
import { attachSimulated, blankBoard } from "./desk.js";

vi.mock("../../../../host/toolchain/flash/child.js");

test.for([
  ["c0-11-22-33-44-5f", "ble", "C0:11:22:33:44:5F"],
  ["c0:11:22:33:44:55 random", "ble", "C0:11:22:33:44:55"],
  ["0123ABCD-0000-1111-2222-333344445555", "ble", "0123abcd000011112222333344445555"],
  ["localhost:23", "tcp", "tcp://localhost:23"],
  ["com3", "serial", "COM3"],
  ["/dev/cu.usbmodem1", "serial", "/dev/tty.usbmodem1"],
])("the Espruino CLI is told that %s is the one port, and to fetch nothing", async ([text, kind, name]) => {
  expect(parsePlace(text)).toEqual({ kind, name });
  vi.mocked(runTool).mockResolvedValue("");
  await espruinoTerminal({ place: parsePlace(text), baud: 9600, timeout: 1 }).type(["secret"], /$/, false);
  const { words, files } = vi.mocked(runTool).mock.lastCall[0];
  expect([words.slice(-2), words.includes("--no-ble")]).toEqual([["--port", name], kind !== "ble"]);
  expect(words).toEqual(expect.arrayContaining(["MODULE_URL=", "BOARD_JSON_URL=", "COMPILATION=false"]));
  expect(files).toHaveProperty([words[words.indexOf("--board") + 1]]);
  expect(words.join()).not.toContain("secret");
});

test("any text is a port that cannot pass for a flag, or a usage error", () => {
  const piece = fc.constantFrom("-", "/", ".", ":", "tcp://", "COM", "1", "c0", " ", "a");
  fc.assert(
    fc.property(fc.string({ unit: piece }), (text) => {
      try {
        return /^[\w/]/.test(parsePlace(text).name);
      } catch (error) {
        return error instanceof UsageError;
      }
    }),
  );
});

test.for(["PUCKJS", "KALUMA_PICO"])("any file goes to %s and comes back", async (name) => {
  const run = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 900, size: "max" }),
    fc.integer({ min: 1, max: 40 }).map((length) => new Uint8Array(length).fill(255)),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(run, { minLength: 1, maxLength: 5 }), async (runs) => {
      const board = attachSimulated(blankBoard(name));
      const files = { data: new Uint8Array(Buffer.concat(runs)) };
      const steps = [...createSteps(board.dialect, files), ...fillSteps(board.dialect, files)];
      expect((await survey(board, ["data", "absent"], steps)).files).toEqual(files);
    }),
    { numRuns: 25 },
  );
});

test("an answer that loses bytes is whole or refused, and flow control does it no harm", async () => {
  const files = { data: Uint8Array.from({ length: 900 }, (_, index) => index) };
  const board = attachSimulated(blankBoard());
  await survey(board, [], [...createSteps(board.dialect, files), ...fillSteps(board.dialect, files)]);
  function readThrough(change) {
    const type = async (...values) => change(await board.terminal.type(...values));
    return survey({ ...board, terminal: { type } }, ["data"]);
  }
  expect((await readThrough((text) => text.replace(/.{7}/g, "$&\x13\x11"))).files).toEqual(files);
  await fc.assert(
    fc.asyncProperty(fc.nat(1300), fc.integer({ min: 4, max: 1300 }), async (at, length) => {
      const cut = (text) => text.slice(0, text.indexOf("\n") + at) + text.slice(text.indexOf("\n") + at + length);
      const read = await readThrough(cut).catch((error) => error);
      if (read instanceof Error) expect(read.message).toMatch(/garbled|did not answer/);
      else expect(read.files).toEqual(files);
    }),
  );
});

test.for([
  [[{ board: "MICROBIT1", version: "2v20" }, "0123456789"], /cannot be used: MICROBIT1 is not supported/],
  [[{ board: "KALUMA_PICO", version: "1.2.1" }, ""], /no serial number/],
  [[{ board: "PUCKJS", version: "\x1b[2J" }, "0123456789"], /garbled/],
  [null, /garbled/],
])("%j is no board to flash", ([answer, message]) => {
  expect(() => identityIn(answer)).toThrow(message);
});

test.for([
  ["c0:11:22:33:44:55", "", 1, 4, /no board with that address/],
  ["c0:11:22:33:44:55", "", 30, 10, /no board with that address/],
  ["c0:11:22:33:44:55", "Connected\n", 30, 1, /not found/],
  ["com3", "", 30, 1, /not found/],
])("when %s is not found after %j in %i s, the Espruino CLI has been run %i times", async (row) => {
  const [text, before, timeout, runs, outcome] = row;
  vi.mocked(runTool).mockClear().mockResolvedValue(`${before}serial: Port "x" not found\n`);
  // Each run takes 3 seconds.
  const now = vi.spyOn(Date, "now").mockImplementation(() => vi.mocked(runTool).mock.calls.length * 3000);
  onTestFinished(() => now.mockRestore());
  const typing = espruinoTerminal({ place: parsePlace(text), baud: 9600, timeout }).type([], /$/, false);
  expect(await typing.catch((error) => error.message)).toMatch(outcome);
  expect(runTool).toHaveBeenCalledTimes(runs);
});
