// Which key and counter a board ends up with, on the simulator.
import fc from "fast-check";
import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { ownerFile, ownerIn } from "../../../../host/toolchain/flash/owner-file.js";
import { buildFirmware } from "../../../../host/index.js";
import { newSecret } from "../../../../host/keys/device.js";
import { counterFile } from "../../../../host/toolchain/provision.js";
import { bytes, hex } from "../../../support/bytes.js";
import {
  blankBoard,
  counterOf,
  createDesk,
  expectNoReuse,
  filesOn,
  loseCounter,
  opens,
  reboot,
  snapshot,
  storage,
} from "./desk.js";
import { firstOrAll, rounds, SLOW, testWith } from "../../../support/needs.js";

let beacon, link, withTables, kaluma;
beforeAll(async () => {
  beacon = await buildFirmware({ board: "PUCKJS", backend: "builtin" });
  link = await buildFirmware({ board: "PUCKJS", backend: "builtin", transport: "uart" });
  withTables = await buildFirmware({ board: "PUCKJS", tables: "flash" });
  kaluma = await buildFirmware({ board: "KALUMA_PICO" });
});

const sendsWith = (board, secret) => board.aired.length > 0 && opens(board, board.aired.at(-1), secret);

/** A flashed board that has run, with its button held. */
async function flashed(...others) {
  const [desk, board] = [await createDesk("kitchen", ...others), blankBoard()];
  await desk.flash(board, beacon);
  reboot(board, { button: true });
  return { desk, board, secret: desk.entry().secret };
}

async function expectRefusal(desk, board, message, options) {
  const before = [snapshot(board), readFileSync(desk.keyring, "utf8")];
  await expect(desk.flash(board, beacon, options)).rejects.toThrow(message);
  expect([snapshot(board), readFileSync(desk.keyring, "utf8")]).toEqual(before);
}

describe("a board", () => {
  test("is recorded before its key is sent, and locked only at the end", async () => {
    const [desk, board] = [await createDesk("kitchen"), blankBoard()];
    const atKey = [];
    function wire(line) {
      if (line.includes('.take("ss.key"')) atKey.push(desk.entry());
      expect(board.consoleOpen).toBe(true);
      return line;
    }
    await desk.flash(board, beacon, { wire });
    expect(atKey).toMatchObject([{ usedBy: board.evaluate("getSerial()"), address: board.address }]);
    expect(board.consoleOpen).toBe(false);
    expect(storage(board, 'read(".bootcde")')).toBe(beacon.code);
    expect(sendsWith(board, desk.entry().secret)).toBe(true);
  });

  test("keeps its key and counter through new firmware and compaction, and loses what it no longer needs", async () => {
    const { desk, board, secret } = await flashed();
    storage(board, 'write("notes", "mine")');
    const seen = [];
    for (const firmware of [link, withTables, link, link, link, beacon]) {
      for (const name of [".varimg", ".bootrst"]) storage(board, `write("${name}", "old")`);
      await desk.flash(board, firmware);
      seen.push(
        filesOn(board)
          .filter((name) => !name.endsWith(".ssc"))
          .join(" "),
      );
      reboot(board, { button: true });
    }
    expect(seen.slice(0, 3)).toEqual([
      ".bootcde notes ss.link ss.owner",
      ".bootcde notes ss.key ss.owner ss.sbox",
      ".bootcde notes ss.link ss.owner",
    ]);
    expect(board.storage().written).toBeGreaterThan(board.storage().total);
    expect(board.aired.filter((advert) => opens(board, advert, secret))).toHaveLength(3);
    expectNoReuse([board], [secret]);
  });

  test("takes a waiting key, on the same counter", async () => {
    const { desk, board } = await flashed();
    const nextSecret = newSecret();
    await desk.edit({ nextSecret });
    await desk.flash(board, beacon);
    expect(desk.entry()).toMatchObject({ secret: nextSecret, keyId: 1 });
    expect([desk.entry().nextSecret, desk.newKeys, sendsWith(board, nextSecret)]).toEqual([undefined, 1, true]);
    expect(counterOf(board.aired[1])).toBeGreaterThan(counterOf(board.aired[0]));
  });

  test("with too little room is left as it is", async () => {
    const { desk, board } = await flashed();
    storage(board, 'write("log", "x", 0, 32000)');
    await expectRefusal(desk, board, /other files leave \d+ bytes too few/);
  });

  test("that is swapped between two connections gets nothing", async () => {
    const [desk, board] = [await createDesk("kitchen"), blankBoard()];
    const onStage = (stage) => stage.startsWith("Writing") && board.evaluate('getSerial = () => "0123456789ab"');
    await expect(desk.flash(board, beacon, { onStage })).rejects.toThrow("same serial number");
    expect(storage(board, 'read("ss.key")')).toBe("\xff".repeat(20));
  });
});

describe("a used key never meets a fresh counter", () => {
  function spend(board) {
    loseCounter(board);
    const [[name, file]] = Object.entries(counterFile(0xffffff00));
    storage(board, `write("${name}", [${file}])`);
  }

  test.for([
    ["counter is gone", loseCounter],
    ["counter is gone", (board) => storage(board, "eraseAll()")],
    ["counter is spent", spend],
    ["gone to another board", () => blankBoard()],
  ])("%s", async ([message, harm]) => {
    const { desk, board: first, secret } = await flashed();
    await desk.edit({ nextSecret: newSecret() });
    const before = desk.entry();
    const board = harm(first) ?? first;
    await expectRefusal(desk, board, new RegExp(`${message}.*--new-key.*Home Assistant`));
    await desk.flash(board, beacon, { newKey: true });
    const after = desk.entry();
    expect([secret, before.nextSecret]).not.toContain(after.secret);
    expect(after.id).not.toBe(before.id);
    expect([after.nextSecret, after.address, desk.newKeys]).toEqual([undefined, board.address, 1]);
    expect([sendsWith(board, after.secret), counterOf(board.aired.at(-1))]).toEqual([true, 100]);
  });

  test("another device's board is taken only on request, and its counter is not inherited back", async () => {
    const { desk, board } = await flashed("shed");
    await expectRefusal(desk, board, /holds the key of kitchen; add --overwrite/, { name: "shed" });
    await desk.flash(board, beacon, { name: "shed", overwrite: true });
    expect([desk.entry("shed").address, desk.entry("kitchen").address]).toEqual([board.address, undefined]);
    reboot(board, { button: true });
    await expectRefusal(desk, board, /counter is not that of kitchen/, { overwrite: true });
  });

  test("nor is a counter that another keyring started and never finished with", async () => {
    const { desk, board } = await flashed();
    const stranger = await createDesk("theirs");
    await expectRefusal(stranger, board, /a key that is not in this keyring/);
    const wire = (line) => (line.includes('.take("ss.key"') ? "" : line);
    await expect(stranger.flash(board, beacon, { overwrite: true, wire })).rejects.toThrow("did not write ss.key");
    await expectRefusal(desk, board, /counter is not that of kitchen/);
  });

  test("a keyring from before the first flash learns from the board that the key has been used", async () => {
    const { desk, board } = await flashed();
    await desk.edit({ usedBy: undefined });
    expect((await desk.flash(board, beacon)).keptCounter).toBeGreaterThan(100);
    reboot(board, { button: true });
    await desk.edit({ usedBy: undefined });
    loseCounter(board);
    await expectRefusal(desk, board, /--new-key/);
  });

  test("a secret from elsewhere goes only to the board that already has it", async () => {
    const { desk, board } = await flashed();
    await desk.edit({ usedBy: "unknown" });
    await expectRefusal(desk, blankBoard(), /another board/);
    expect((await desk.flash(board, beacon)).keptCounter).toBeGreaterThan(100);
  });

  test("of two boards flashed at once, one gets the key", async () => {
    const [desk, boards] = [await createDesk("kitchen"), [blankBoard(), blankBoard()]];
    const results = await Promise.allSettled(boards.map((board) => desk.flash(board, beacon)));
    expect(results.flatMap(({ reason }) => reason?.message ?? [])).toEqual([expect.stringContaining("another board")]);
    expect(boards.map(({ aired }) => aired.length).sort()).toEqual([0, 1]);
  });

  test("a counter that goes back while the program is written is disowned", async () => {
    const { desk, board } = await flashed();
    function onStage(stage) {
      if (!stage.startsWith("Writing")) return;
      loseCounter(board);
      for (const [name, file] of Object.entries(counterFile(100))) storage(board, `write("${name}", [${file}])`);
    }
    await expect(desk.flash(board, beacon, { onStage })).rejects.toThrow("the counter did not read back");
    await expectRefusal(desk, board, /--new-key/);
  });
});

describe("an interrupted flash can be run again", () => {
  const SITUATIONS = {
    "a first flash": async () => ({ desk: await createDesk("kitchen"), board: blankBoard() }),
    "a second flash": flashed,
    "a rotation": async () => {
      const start = await flashed();
      await start.desk.edit({ nextSecret: newSecret() });
      return start;
    },
    "a new key": async () => ({ ...(await flashed()), options: { newKey: true } }),
  };

  /** False once the harm comes too late to stop the flash. */
  async function survives(prepare, harm, { mayLoseCounter = false } = {}) {
    const { desk, board, options } = await prepare();
    const secrets = [desk.entry().secret];
    const wire = harm(board);
    if (await desk.flash(board, beacon, { ...options, wire }).catch(() => undefined)) return false;
    secrets.push(desk.entry().secret);
    board.cutPowerAfter(Infinity);
    reboot(board);
    // The console is locked only by a program that is whole, and then it has its key.
    if (!board.consoleOpen) expect(sendsWith(board, desk.entry().secret)).toBe(true);
    reboot(board, { button: true });
    const lost = mayLoseCounter && !filesOn(board).length;
    const sent = board.aired.length;
    await desk.flash(board, beacon, { newKey: lost, ...options }).catch((error) => {
      // A cut in a compaction can leave flash that looks free and is not. The error names the way out.
      if (!options?.newKey || !error.message.includes("eraseAll()")) throw error;
      storage(board, "eraseAll()");
      return desk.flash(board, beacon, options);
    });
    expect(board.aired.length > sent && sendsWith(board, desk.entry().secret)).toBe(true);
    expectNoReuse([board], new Set([...secrets, desk.entry().secret]));
    if (!options && !lost && !desk.entry().keyId) expect(desk.entry().secret).toBe(secrets[0]);
    return true;
  }

  testWith(SLOW).for(Object.keys(SITUATIONS))("%s, stopped at each line", async (situation) => {
    let stops = 0;
    function stopAt(left) {
      return () => (line) => {
        if (left-- === 0) throw new Error("unplugged");
        return line;
      };
    }
    while (await survives(SITUATIONS[situation], stopAt(stops))) stops++;
    expect(stops).toBeGreaterThan(25);
  });

  testWith(SLOW)("a new key, with each step lost in turn", async () => {
    let drops = 0;
    const dropAt = (left) => () => (line) => (/^if.ssAt==\d+.ssAt=/.test(line) && left-- === 0 ? "" : line);
    while (await survives(SITUATIONS["a new key"], dropAt(drops))) drops++;
    expect(drops).toBeGreaterThan(25);
  });

  test.for(firstOrAll(Object.keys(SITUATIONS)))("%s, with the power cut in a write", async (situation) => {
    const mayLoseCounter = situation !== "a first flash";
    let cuts = 0;
    // Every ninth byte of the headers and small files at the start, and then strides through the program.
    for (let at = 0; at < beacon.size; at += at < 200 ? 9 : 1501, cuts++) {
      const cut = (board) => void board.cutPowerAfter(at);
      expect(await survives(SITUATIONS[situation], cut, { mayLoseCounter })).toBe(true);
    }
    expect(cuts).toBeGreaterThan(25);
  });

  test.for([
    ["ss.key", "did not write ss.key"],
    ["ss.key", "ss.key did not read back", { plainKeys: true }],
    [".bootcde", ".bootcde did not read back"],
    ["ss.owner", "ss.owner did not read back"],
  ])("a changed byte of %s is found before anything runs: %s", async ([name, message, options]) => {
    const [desk, board] = [await createDesk("kitchen"), blankBoard()];
    const wire = (line) =>
      line.replace(
        new RegExp(`("${name}",(?:E.toUint8Array.)?atob\\("....)(.)`),
        (_, a, b) => a + (b === "A" ? "B" : "A"),
      );
    await expect(desk.flash(board, beacon, { ...options, wire })).rejects.toThrow(message);
    reboot(board);
    expect([board.consoleOpen, board.aired]).toEqual([true, []]);
  });
});

test("no order of flashes, failures, lost counters and keyrings reuses a nonce", async () => {
  const pick = fc.nat(1);
  const action = fc.record({
    desk: pick,
    board: pick,
    lose: fc.constantFrom(false, false, false, true),
    rotate: fc.constantFrom(false, false, true),
    stopAt: fc.option(fc.nat(40), { freq: 2 }),
    consent: fc.record({ newKey: fc.constantFrom(false, false, true), overwrite: fc.constantFrom(true, true, false) }),
  });
  let flashes = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(action, { minLength: 8, maxLength: 12 }), async (actions) => {
      const [desks, boards] = [
        [await createDesk("one"), await createDesk("two")],
        [blankBoard(), blankBoard()],
      ];
      const secrets = new Set();
      for (const { lose, rotate, stopAt, consent, ...chosen } of actions) {
        const [desk, board] = [desks[chosen.desk], boards[chosen.board]];
        reboot(board, { button: true });
        if (lose) loseCounter(board);
        if (rotate && !desk.entry().nextSecret) await desk.edit({ nextSecret: newSecret() });
        let left = stopAt ?? Infinity;
        const wire = (line) => (left-- > 0 ? line : "");
        if (await desk.flash(board, beacon, { ...consent, wire }).catch(() => undefined)) flashes++;
        reboot(board);
        for (const secret of [desk.entry().secret, desk.entry().nextSecret]) if (secret) secrets.add(secret);
      }
      expectNoReuse(boards, secrets);
    }),
    { numRuns: rounds(2, 15) },
  );
  expect(flashes).toBeGreaterThan(rounds(2, 20));
});

test("a damaged keyring stops the flash before the board is changed", async () => {
  const { desk, board } = await flashed();
  writeFileSync(desk.keyring, "{");
  await expectRefusal(desk, board, /is damaged/);
});

test("version 1 of the owner file is frozen, and no other bytes pass for one", () => {
  const frozen = "53534f0156341200a9cbedff";
  expect([hex(ownerFile(0x123456)), ownerIn(bytes(frozen))]).toEqual([frozen, 0x123456]);
  fc.assert(
    fc.property(fc.nat(95), fc.nat(11), (bit, length) => {
      const changed = bytes(frozen).map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
      expect([ownerIn(changed), ownerIn(bytes(frozen).subarray(0, length))]).toEqual([undefined, undefined]);
    }),
  );
});

describe("Kaluma", () => {
  function framesAfterReboot(board) {
    let sent = "";
    board.uart.onData((data) => (sent += Buffer.from(data).toString("latin1")));
    reboot(board);
    return sent;
  }

  testWith(SLOW)("can be stopped part-way, and keeps its counter", async () => {
    for (let stop = 0, finished = false; !finished; stop += 2) {
      const [desk, board] = [await createDesk("shed"), blankBoard("KALUMA_PICO")];
      let left = stop;
      finished = !!(await desk.flash(board, kaluma, { wire: (line) => (left-- > 0 ? line : "") }).catch(() => false));
      reboot(board);
      await desk.flash(board, kaluma);
      expect(framesAfterReboot(board)).toMatch(/^(?!.*sensorseal).{12}/s);
      expect(board.log.join()).not.toContain("Uncaught");
      expect((await desk.flash(board, kaluma)).keptCounter).toBeGreaterThan(100);
    }
  });

  test("a program that arrives changed is reported", async () => {
    const [desk, board] = [await createDesk("shed"), blankBoard("KALUMA_PICO")];
    const wire = (line) => (line.endsWith(kaluma.code) ? line.slice(0, -1) : line);
    await expect(desk.flash(board, kaluma, { wire })).rejects.toThrow("the program did not read back");
  });
});
