// What a listener hears of a flash, on the simulator. Expected values come from node:crypto.
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { BOARDS, findBoard } from "../../../../host/toolchain/boards.js";
import { runSteps } from "../../../../host/toolchain/flash/console.js";
import { whyPlain } from "../../../../host/toolchain/flash/courier.js";
import { exposureWarnings } from "../../../../host/toolchain/flash/describe.js";
import { createInstaller, newChallenge, newExchange, newReport } from "../../../../host/toolchain/flash/installer.js";
import { outlinedFiles, outlineOf, outlinesCode } from "../../../../host/toolchain/flash/outline.js";
import { parsePlace } from "../../../../host/toolchain/flash/place.js";
import { buildFirmware, provision } from "../../../../host/index.js";
import { currentKeys, newSecret, rotated } from "../../../../host/keys/device.js";
import { readKeyring } from "../../../../host/keys/keyring.js";
import { linkKeySlot } from "../../../../src/transport/link/keys.js";
import { bytes, hex } from "../../../support/bytes.js";
import * as node from "../../../support/delivery.js";
import { buildApp } from "../../../support/firmware.js";
import { rounds, SLOW, testWith } from "../../../support/needs.js";
import { attachSimulated, blankBoard, createDesk, filesOn, opens, reboot, snapshot, storage } from "./desk.js";

const fixture = (name) => readFileSync(new URL(`../../../fixtures/${name}`, import.meta.url), "latin1");
const idle = (needs, board = "PUCKJS") => ({ board: findBoard(board), code: "0;", files: {}, needs, size: 2 });
const [BEACON, LINK, BOTH] = [{ bindKey: true }, { linkKeys: true }, { bindKey: true, linkKeys: true }].map((needs) =>
  idle(needs),
);
const fileOn = (board, name) => Buffer.from(storage(board, `read("${name}")`) ?? "", "latin1");
const installersOn = (board) => board.evaluate('Object.keys(global).filter((name) => name.startsWith("ssK")).length');

/** A board and a keyring, with a listener who is told every key that the keyring has ever had. */
async function overheardDesk(board = blankBoard()) {
  const desk = await createDesk("kitchen", "shed");
  const [heard, keys] = [[], {}];
  function learn() {
    for (const device of readKeyring(desk.keyring).flatMap((entry) => [entry, rotated(entry)])) {
      const all = { ...currentKeys(device), secret: bytes(device.secret) };
      for (const [name, key] of Object.entries(all)) keys[`${name} of ${device.secret}`] = key;
    }
  }
  async function flash(firmware, options) {
    learn();
    const tap = { wire: (line) => (heard.push(line), line), onTranscript: (text) => heard.push(text) };
    try {
      return await desk.flash(board, firmware, { ...tap, ...options });
    } finally {
      learn();
      if (!board.consoleOpen) reboot(board, { button: true });
    }
  }
  const shown = () => node.keysShown(heard.join("\n"), keys).map((name) => name.split(" ")[0]);
  return { desk, board, flash, heard, shown };
}

describe("a listener hears no key", () => {
  let beacon;
  beforeAll(async () => void (beacon = await buildFirmware({ board: "PUCKJS", backend: "builtin" })));

  test("in a first flash, a reflash, a rotation, --new-key or --overwrite, and no challenge or point twice", async () => {
    const { desk, board, flash, heard, shown } = await overheardDesk();
    const sendsAs = (name) => opens(board, board.aired.at(-1), desk.entry(name).secret);
    await flash(beacon, { trialSeconds: 1 });
    expect((await flash(BOTH)).keptCounter).toBeGreaterThan(100);
    await desk.edit({ nextSecret: newSecret() });
    await flash(beacon);
    expect([desk.entry().keyId, sendsAs("kitchen")]).toEqual([1, true]);
    await flash(BOTH, { newKey: true });
    await expect(flash(LINK, { name: "shed" })).rejects.toThrow("holds the key of kitchen");
    await flash(beacon, { name: "shed", overwrite: true });
    expect(sendsAs("shed")).toBe(true);
    expect((await flash(idle({}), { overwrite: true })).erasedKey).toBe("the key of shed");
    expect(shown()).toEqual([]);

    const fresh = heard.join("\n").match(/(?<=ssSay\(.*\.(prove|agree)\(.*atob\("|"point":")[^"]+/g);
    expect([fresh.length, new Set(fresh).size]).toEqual([21, 21]);
  });

  test("but does with --plain-keys, both as it is sent and as it is read", async () => {
    const { flash, heard, shown } = await overheardDesk();
    await flash(BOTH, { plainKeys: true });
    expect(shown()).toEqual(["bindKey", "uplinkKey", "downlinkKey"]);
    heard.length = 0;
    await flash(BOTH, { plainKeys: true });
    expect(shown()).toHaveLength(3);
  });

  test("nor anything that a key decides: two devices differ only in what is random or public", async () => {
    const guards = [];
    for (const run of [0, 1]) {
      const { flash, heard } = await overheardDesk();
      await flash(BOTH);
      await flash(BOTH);
      const aboutKeys = heard
        .flatMap((text) => text.split("\n"))
        .filter((line) => /ss\.(key|link)|outlines/.test(line));
      const open = aboutKeys.filter((line) => !/\.(prove|take)\(/.test(line));
      // A script's number, and the sums of the mark and of the owner file.
      guards[run] = open.map((line) => line.replace(/(ssAt==|@|,)\d{9}\b(?=[) ])|"\d+,\d+,\d+,\d+"(?=\|\|)/g, ""));
    }
    expect(guards[0].length).toBeGreaterThan(15);
    expect(guards[0]).toEqual(guards[1]);
  });

  testWith(SLOW)("that an app prints and throws on trial", async () => {
    const source = `import { startBeacon } from "sensorseal/firmware";
      const key = btoa(require("Storage").read("ss.key"));
      startBeacon({ read() { console.log(key); print(key); console.warn(key); throw new Error(key); } });`;
    const { flash, shown } = await overheardDesk();
    const failure = flash(await buildApp(source, { board: "PUCKJS", backend: "builtin" }), { trialSeconds: 1 });
    await expect(failure).rejects.toThrow(/not shown, since it holds part of a key.*\n.*app\.ts:3/);
    expect(shown()).toEqual([]);
  });

  testWith(SLOW)("that a sensor's listener throws while the trial's error is being fetched", async () => {
    const source = `import { startBeacon } from "sensorseal/firmware";
      const key = btoa(require("Storage").read("ss.key"));
      function read() { throw new Error(key); }
      Puck.on("mag", () => { global.fired = 1; read(); });
      startBeacon({ read });`;
    const { board, flash, heard, shown } = await overheardDesk();
    function wire(line) {
      const event = 'setTimeout(function(){Puck.emit("mag")},0);';
      return line.includes("removeAllListeners") ? line + event : line;
    }
    const firmware = await buildApp(source, { board: "PUCKJS", backend: "builtin" });
    let fired = false;
    function onTranscript(text) {
      heard.push(text);
      fired ||= !!board.evaluate("global.fired");
    }
    await expect(flash(firmware, { trialSeconds: 1, wire, onTranscript })).rejects.toThrow("holds part of a key");
    expect([fired, shown()]).toEqual([true, []]);
  });
});

describe("a key is recognised", () => {
  test("in the last whole slot of a link, behind an old one and before a torn one", async () => {
    const { desk, board, flash, shown } = await overheardDesk();
    await flash(LINK);
    await desk.edit({ nextSecret: newSecret() });
    const next = Buffer.from(linkKeySlot(currentKeys(rotated(desk.entry()))));
    storage(board, `write("ss.link", [${[...next, 1, 2, 3]}], 40)`);
    await expect(flash(LINK, { name: "shed" })).rejects.toThrow("holds the key of kitchen");
    expect((await flash(LINK)).keptCounter).toBe(100);
    expect([hex(fileOn(board, "ss.link")), shown()]).toEqual([hex(next) + "ff".repeat(1240), []]);
  });

  test("as unknown to another keyring, which leaves nothing on the board", async () => {
    const { board, flash } = await overheardDesk();
    await flash(BOTH);
    const before = snapshot(board);
    await expect((await createDesk("theirs")).flash(board, BEACON)).rejects.toThrow(
      "a key that is not in this keyring",
    );
    expect([snapshot(board), installersOn(board)]).toEqual([before, 0]);
  });

  test("as changed, if another of the same size takes its place before the first write", async () => {
    const { desk, board, flash } = await overheardDesk();
    await flash(BEACON);
    const other = provision(BEACON, currentKeys(desk.entry("shed")))["ss.key"];
    let scripts = 0;
    const gate = () => ++scripts === 3 && storage(board, `write("ss.key", [${other}])`);
    await expect(flash(BEACON, { gate })).rejects.toThrow("did not stay as it was");
    expect([filesOn(board).includes(".bootrst"), installersOn(board)]).toEqual([false, 0]);
  });

  test("as wrong, if flash memory takes a bit of it wrongly", async () => {
    const { board, flash } = await overheardDesk();
    function wire(line) {
      if (line.includes("{proofs:")) {
        const file = fileOn(board, "ss.link");
        file[24] ^= 1;
        storage(board, `write("ss.link", [${[...file]}])`);
      }
      return line;
    }
    await expect(flash(BOTH, { wire })).rejects.toThrow(/^ss.link did not read back/);
  });

  test("on a board with the program and files of 0.1.0, which keeps its key and counter", async () => {
    const { desk, board, flash, shown } = await overheardDesk();
    const files = provision(LINK, currentKeys(desk.entry()), 5000);
    files[".bootcde"] = Buffer.from(fixture("link-firmware-0.1.0/puckjs-uart.txt"), "latin1");
    for (const [name, file] of Object.entries(files)) storage(board, `write("${name}", [${[...file]}])`);
    await desk.edit({ usedBy: board.evaluate("getSerial()") });
    expect((await flash(LINK)).keptCounter).toBe(5000);
    expect([hex(fileOn(board, "ss.link")), desk.newKeys, shown()]).toEqual([hex(files["ss.link"]), 0, []]);
  });
});

describe("the installer", () => {
  test("has gone from RAM before the program starts, and makes no file", async () => {
    const { board, flash } = await overheardDesk();
    const left = [];
    await flash(BOTH, { gate: () => void left.push(installersOn(board)) });
    expect(left).toEqual([0, 0, 1, 1, 0]);
    expect(filesOn(board)).toEqual([".bootcde", "0000.ssc", "ss.key", "ss.link", "ss.owner"]);
  });

  test("is missed if the board restarts between two scripts, and the next run needs no new key", async () => {
    const { board, flash } = await overheardDesk();
    const onStage = (stage) => stage.startsWith("Writing") && reboot(board);
    await expect(flash(BEACON, { onStage })).rejects.toThrow("did not keep the key installer");
    expect((await flash(BEACON)).keptCounter).toBe(100);
  });

  test.for([
    ["gives zeros", "() => 0"],
    ["sticks part-way", "((n) => () => Math.min(n++, 200))(0)"],
    ["times out", '() => { throw new Error("Timeout on Random number"); }'],
  ])("changes nothing if the random source %s", async ([, source]) => {
    const { desk, board, flash } = await overheardDesk();
    const wire = (line) => (line.includes(".agree(") && board.evaluate(`E.hwRand = ${source}`), line);
    await expect(flash(BEACON, { wire })).rejects.toThrow(/did not agree a key.*random source.*--plain-keys/);
    expect([filesOn(board), desk.entry().usedBy, installersOn(board)]).toEqual([[], undefined, 0]);
  });

  test.for([
    ["taker", 5800],
    ["prover", 3100],
    ["reporter", 3000],
  ])("takes, as a %s, at most %i bytes to type", async ([part, budget]) => {
    expect((await createInstaller(part)).load.map(({ code }) => code).join("").length).toBeLessThanOrEqual(budget);
  });

  test("is for the nRF52 and RP2040 boards, and others are warned of off a wire", () => {
    const plain = BOARDS.filter((board) => board.runtime !== "avr" && whyPlain(board, {})).map(({ name }) => name);
    expect(plain).toEqual(["PICO_R1_3", "ESPRUINOWIFI", "ESP32", "LINUX", "KALUMA_PICO"]);
    const ports = ["c0:00:00:00:00:01", "tcp://board.example:23", "tcp://127.0.0.1:23", "/dev/ttyACM0"];
    expect(ports.map((port) => exposureWarnings(parsePlace(port), "The key").length)).toEqual([1, 1, 0, 0]);
  });

  test("is not for an old Espruino, which is said before a key is read", async () => {
    const process = { env: { BOARD: "PUCKJS", VERSION: "2v17" }, on() {} };
    const { flash, heard, shown } = await overheardDesk(blankBoard("PUCKJS", { globals: { process } }));
    await flash(BEACON);
    heard.length = 0;
    const told = [];
    expect((await flash(BEACON, { onDelivery: (why) => told.push(why, shown()) })).keptCounter).toBe(100);
    expect([...told, shown()]).toEqual([expect.stringContaining("needs Espruino 2v18"), [], ["bindKey"]]);
  });
});

describe("version 1 of the exchange is frozen", () => {
  const frozen = JSON.parse(fixture("delivery-v1.json"));
  const F = Object.fromEntries(Object.entries(frozen).map(([name, text]) => [name, Buffer.from(text, "hex")]));
  const files = { "ss.key": F.keySlot, "ss.link": Buffer.concat([F.linkSlot, Buffer.alloc(1240, 255)]) };
  const proofs = [F.keyProof, F.linkProof].map((proof) => proof.toString("base64")).join();

  test("as node:crypto works it out from the page", () => {
    const [hostPoint, boardPoint] = [F.hostSecret, F.boardSecret].map((secret) => node.nodeX25519(secret));
    const deliveryKey = node.nodeDeliveryKey(node.nodeX25519(F.hostSecret, boardPoint), hostPoint, boardPoint);
    const [bindKey, linkKeys] = [F.keySlot.subarray(1, 17), [5, 21].map((at) => F.linkSlot.subarray(at, at + 16))];
    expect(F).toMatchObject({
      hostPoint,
      boardPoint,
      deliveryKey,
      sealedKeySlot: node.nodeSeal(deliveryKey, "ss.key", F.keySlot),
      sealedLinkSlot: node.nodeSeal(deliveryKey, "ss.link", F.linkSlot),
      keyProof: node.nodeProof([bindKey], F.challenge),
      linkProof: node.nodeProof(linkKeys, F.challenge, F.linkSlot.subarray(1, 5)),
      sealedReport: node.nodeReport(bindKey, F.challenge, "ss.key", F.report),
    });
    // Example 1 of RFC 4493.
    expect(hex(node.nodeCmac(bytes("2b7e151628aed2a6abf7158809cf4f3c"), []))).toBe("bb1d6929e95937287fa37d129b756746");
  });

  async function exchangeOnBoard(realX25519) {
    const board = blankBoard();
    const { terminal } = attachSimulated(board, undefined, { realX25519 });
    const ask = async (code) => (await runSteps(terminal, [{ what: "answer", code: `ssSay(${code})` }]))[0];
    const [taker, reporter] = [await createInstaller("taker"), await createInstaller("reporter")];
    await runSteps(terminal, [...taker.load, ...reporter.load]);
    // Words that fold to the secret: 31 fillers leave one, which the first word cancels.
    const secret = [...new Int32Array(new Uint8Array(F.boardSecret).buffer)];
    board.evaluate(`var draw = -1; E.hwRand = () => (++draw < 8 ? [${secret}][draw] ^ (draw + 1) : (draw & 7) + 1)`);

    const exchange = newExchange(node.x25519Pair(F.hostSecret));
    const point = await ask(exchange.answerBy(taker));
    expect(point).toBe(F.boardPoint.toString("base64"));
    const steps = exchange.takeSteps(taker, point, files);
    expect(steps.map(({ code }) => Buffer.from(/atob\("(.*?)"/.exec(code)[1], "base64"))).toEqual([
      F.sealedKeySlot,
      F.sealedLinkSlot,
    ]);
    await expect(
      runSteps(terminal, [{ ...steps[0], code: steps[0].code.replace("ss.key", "ss.link") }]),
    ).rejects.toThrow("did not write");
    expect(filesOn(board)).toEqual([]);
    await runSteps(terminal, steps);
    expect(Object.keys(files).map((name) => fileOn(board, name))).toEqual(Object.values(files));
    expect(await ask(newChallenge(F.challenge).answerBy(taker))).toBe(proofs);
    const report = newReport(files, F.challenge);
    const sealed = await ask(report.answerBy(reporter, JSON.stringify(`${F.report}`)));
    expect([sealed, report.open(sealed)]).toEqual([F.sealedReport.toString("base64"), `${F.report}`]);
  }

  test("between the host and a board", () => exchangeOnBoard(false));
  testWith(SLOW)("and with the board's own X25519", () => exchangeOnBoard(true));

  test("and no changed bit of a body, or other challenge, passes for proved", () => {
    const body = F.linkSlot.subarray(1, 37);
    const isHeld = newChallenge(F.challenge).heldKeys(proofs)["ss.link"];
    expect([isHeld(body), newChallenge().heldKeys(proofs)["ss.link"](body)]).toEqual([true, false]);
    const flipped = (bit) => body.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
    fc.assert(
      fc.property(fc.nat(287), (bit) => !isHeld(flipped(bit))),
      { numRuns: rounds(30, 500) },
    );
  });

  test("and a point of small order, or an answer of the wrong shape, is refused", () => {
    for (const point of [Buffer.alloc(32).toString("base64"), "AAAA", "*", undefined]) {
      expect(() => newExchange().takeSteps({ name: "x" }, point, files)).toThrow("garbled");
    }
    for (const answer of [undefined, "", "AAAA,", `${proofs},`])
      expect(() => newChallenge().heldKeys(answer)).toThrow("garbled");
    for (const text of [undefined, "1", "1,-1", "99999999999,0"]) expect(outlinedFiles(["a"], text)).toBeUndefined();
  });
});

test("board and host agree on a file's outline", () => {
  const file = fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 90 }), fc.nat(50));
  fc.assert(
    fc.property(file, ([start, blank]) => {
      const whole = Buffer.concat([start, Buffer.alloc(blank, 255)]);
      const said = new Function("contents", `return ${outlinesCode("contents", ["a"])}`)(() =>
        whole.toString("latin1"),
      );
      expect([said, `${outlineOf(outlinedFiles(["a"], said).a)}`]).toEqual(Array(2).fill(`${outlineOf(whole)}`));
    }),
  );
});
