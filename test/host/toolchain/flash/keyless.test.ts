// An app that only uses ciphers: no key, no lock, and no harm to a key or a counter that the board already has.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { buildFirmware, createReceiver } from "../../../../host/index.js";
import { install } from "../../../../host/toolchain/flash/install.js";
import { cli } from "../../../support/cli.js";
import { buildApp } from "../../../support/firmware.js";
import { firstOrAll, SLOW, testWith } from "../../../support/needs.js";
import { nodeMode } from "../../../support/oracle.js";
import { scratch } from "../../../support/scratch.js";
import { simulatedBench } from "./benches.js";
import { attachSimulated, blankBoard, createDesk, expectNoReuse, filesOn, reboot, snapshot, storage } from "./desk.js";

const APP = `import { aes, ctr } from "sensorseal/aes";
const zeros = new Uint8Array(16);
console.log("made " + ctr(aes(zeros), zeros, zeros).join());`;
const MADE = `made ${Buffer.from(nodeMode("ctr", ...Array(3).fill(Buffer.alloc(16))), "hex").join()}`;
const [ciphers, beacon] = [await buildApp(APP), await buildFirmware({ board: "PUCKJS" })];

function flashAlone(board, firmware, more = {}) {
  const job = {
    keyring: join(scratch(), "none.json"),
    firmwareFor: async () => firmware,
    createReceiver,
    onStage() {},
  };
  return install(attachSimulated(board), { ...job, trialSeconds: 3, ...more });
}

/** A board that has sent under kitchen's key, and waits with its console open. */
async function usedBoard() {
  const [desk, board] = [await createDesk("kitchen"), blankBoard()];
  await desk.flash(board, beacon);
  reboot(board, { button: true });
  return { desk, board };
}

const counterFiles = (board) => snapshot(board).filter(([name]) => name.endsWith(".ssc"));

test("it is built with no lock, unless it has one of its own; an app with no cipher keeps its lock", async () => {
  expect([ciphers.locks_, ciphers.code.includes("setConsole")]).toEqual([false, false]);
  const stored = { inStorage: ["aes-ctr"] };
  expect((await buildApp('require("aes-ctr"); E.setConsole(null, { force: true })', stored)).locks_).toBe(true);
  expect((await buildApp('require("aes-ctr")', stored)).locks_).toBe(false);
  expect((await buildApp('console.log("idle")')).code).toContain("setConsole");
});

for (const name of firstOrAll(["PUCKJS", "KALUMA_PICO"])) {
  test(`a blank ${name} gets the program and nothing else, runs it at boot, and can be flashed again`, async () => {
    const [board, firmware] = [blankBoard(name), await buildApp(APP, { board: name })];
    for (let round = 0; round < 2; round++) {
      await flashAlone(board, firmware);
      reboot(board);
      expect(board.log.at(-1)).toBe(MADE);
    }
    expect(board.kaluma ? [...board.evaluate('require("fs").readdir("/")')] : filesOn(board)).toEqual(
      board.kaluma ? [] : [".bootcde"],
    );
  });
}

testWith(SLOW)("an app that fails its trial names its line, and does not boot", async () => {
  const board = blankBoard();
  const flashed = flashAlone(board, await buildApp(`${APP}\naes(zeros.subarray(1));`));
  await expect(flashed).rejects.toThrow(/failed its trial: .*key[^]*app\.ts:4\nThe board will start no program/);
  expect(filesOn(board)).toContain(".bootrst");
});

describe("a board that holds a key", () => {
  test("is refused, and left as it was, whether or not the keyring knows the key", async () => {
    const { desk, board } = await usedBoard();
    const before = snapshot(board);
    await expect(desk.flash(board, ciphers)).rejects.toThrow(/the key of kitchen.*open console.*--overwrite/);
    await expect(flashAlone(board, ciphers)).rejects.toThrow(/a key that is not in this keyring.*--overwrite/);
    expect(snapshot(board)).toEqual(before);
  });

  test("loses it with --overwrite, from flash too, and keeps its counter for the device's return", async () => {
    const { desk, board } = await usedBoard();
    const [entry, counter, lines] = [desk.entry(), counterFiles(board), []];
    const wire = (line) => (lines.push(line), line);
    const installed = await desk.flash(board, ciphers, { overwrite: true, wire });
    expect(installed).toMatchObject({ erasedKey: "the key of kitchen", keptCounter: expect.any(Number) });
    expect(filesOn(board).filter((name) => !name.endsWith(".ssc"))).toEqual([".bootcde", "ss.owner"]);
    expect(lines.join("\n")).toMatch(/\["ss\.key","ss\.link"\][^]*\.compact\(\)/);
    expect([desk.entry(), counterFiles(board), board.log.at(-1)]).toEqual([entry, counter, MADE]);

    const sent = board.aired.length;
    await desk.flash(board, beacon);
    expect(board.aired.length).toBeGreaterThan(sent);
    expect(desk.entry()).toEqual(entry);
    expectNoReuse([board], [entry.secret]);
  });

  test("is not trusted again if its counter has gone back meanwhile", async () => {
    const { desk, board } = await usedBoard();
    const [[name, file]] = counterFiles(board);
    const unused = [...Buffer.from(file, "latin1").fill(255, 8, file.length - 8)];
    const wire = (line) => (line.includes(".compact()") && storage(board, `write("${name}",[${unused}])`), line);
    expect((await desk.flash(board, ciphers, { overwrite: true, wire })).keptCounter).toBeUndefined();
    await expect(desk.flash(board, beacon)).rejects.toThrow("--new-key");
  });

  testWith(SLOW)("never boots the app beside the key, nor repeats a nonce, wherever the power is cut", async () => {
    let cuts = 0;
    for (let bytes = 0, done = false; !done; bytes += bytes < 400 ? 13 : 1500) {
      const { desk, board } = await usedBoard();
      const { secret } = desk.entry();
      board.cutPowerAfter(bytes);
      done = await desk.flash(board, ciphers, { overwrite: true }).then(Boolean, () => !++cuts);
      board.cutPowerAfter(Infinity);
      reboot(board);
      if (board.log.includes(MADE)) expect(filesOn(board)).not.toContain("ss.key");
      reboot(board, { button: true });
      await desk.flash(board, beacon).catch((error) => expect(error.message).toContain("--new-key"));
      expectNoReuse([board], [secret]);
    }
    expect(cuts).toBeGreaterThan(20);
  });
});

describe("the command", () => {
  const files = { "app.ts": APP, "beacon.ts": 'import { startBeacon } from "sensorseal/firmware"; startBeacon({});' };
  const dryRun = (cwd, ...words) => cli(["flash", ...words, "--board", "PUCKJS", "--dry-run"], { cwd });

  test("needs no keyring, with a name or without", async () => {
    const cwd = scratch(files);
    for (const words of [["app.ts"], ["anything", "app.ts"]]) {
      const { code, stdout } = await dryRun(cwd, ...words);
      expect([code, String(stdout)]).toEqual([0, expect.stringMatching(/ciphers only[^]*needs no key[^]*stays open/)]);
    }
    expect((await dryRun(cwd, "app.ts", "--new-key")).code).toBe(2);
    expect(existsSync(join(cwd, "keyring.json"))).toBe(false);
  });

  testWith(SLOW)("still wants a device for a beacon, and takes a word for a device before a file", async () => {
    const cwd = scratch(files);
    expect((await dryRun(cwd, "beacon.ts")).stderr).toMatch("sensorseal flash NAME beacon.ts");
    await cli(["keygen", "app.ts"], { cwd });
    expect((await dryRun(cwd, "typo", "beacon.ts")).stderr).toMatch('no device named "typo"');
    expect(String((await dryRun(cwd, "app.ts")).stdout)).toMatch("the key of app.ts");
  });

  testWith(SLOW)("flashes through the Espruino CLI, in JavaScript if the board cannot call native code", async () => {
    const { board, port } = await simulatedBench("PUCKJS", { globals: { E: { toFlatString: undefined } } });
    const { code, stderr } = await cli(["flash", "app.ts", "--port", port], { cwd: scratch(files) });
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/with no fault[^]*with no key\.\nThe console stays open/),
    ]);
    expect(storage(board, 'read(".bootcde")')).not.toContain("nativeCall");
    reboot(board);
    expect(board.log.at(-1)).toBe(MADE);
  });
});
