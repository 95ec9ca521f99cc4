// What the build gives an app that imports from `sensorseal/aes`.
import { describe, expect, test } from "vitest";
import { libraryFor } from "../../../bench/rigs/library.js";
import { KEYS as LINK_KEYS, fromHost } from "../../../bench/rigs/link-app.js";
import { cbcCalls, puckCosts, TARGETS } from "../../../bench/rigs/mode-costs.js";
import { provision } from "../../../host/index.js";
import { buildModule } from "../../../host/toolchain/bundler/modules.js";
import { readUnit } from "../../../host/toolchain/bundler/native/link.js";
import * as portable from "../../../src/aes/index.js";
import { counting } from "../../src/aes/oracle.js";
import { ACK, KIND_MASK, MESSAGE } from "../../../src/transport/link/format.js";
import { hex } from "../../support/bytes.js";
import { beaconBoard, buildApp } from "../../support/firmware.js";
import { imageFile } from "../../support/images.js";
import { describeWith, firstOrAll, SLOW, testWith } from "../../support/needs.js";
import { nodeCcm, nodeMode, openAdvert } from "../../support/oracle.js";
import { PUCK, PUCK_RELEASE, puckImage, realPuck, sealedAdverts, storageOf } from "../../support/puck.js";
import { blobsIn, load } from "./support.js";

const zeros = (length) => new Uint8Array(length);
const CIPHERS = `import { aes, cbcDecrypt, cbcEncrypt, ccmSeal, dropTables } from "sensorseal/aes";
const z = new Uint8Array(16), cipher = aes(z);
global.work = () => [cbcEncrypt(cipher, z, z), cbcDecrypt(cipher, z, cbcEncrypt(cipher, z, z)), ccmSeal(cipher, z.subarray(3), z, 4)].map((made) => made.join());
global.drop = dropTables;
console.log(work());`;
const WORK = [
  nodeMode("cbc", zeros(16), zeros(16), zeros(16)),
  hex(zeros(16)),
  nodeCcm(zeros(16), zeros(13), zeros(16), 4),
].map((text) => Buffer.from(text, "hex").join());

const STARTS = {
  beacon: `import { bthome, startBeacon } from "sensorseal/firmware";
    startBeacon({ seconds: 1, read: () => [bthome.count(7)] });`,
  link: `import { startLink } from "sensorseal/firmware";
    global.taken = 0;
    startLink({ onCommand: (bytes) => (global.taken += bytes.length) });`,
  dispersal: `import { bthome, dispersal, startBeacon } from "sensorseal/firmware";
    startBeacon({ seconds: 1, read: () => [bthome.count(7)] }, dispersal());`,
};

/** How often a script holds the native code of this symbol, going by bytes at its start that linking leaves alone. */
function copies(code, symbol) {
  const [, section] = Object.entries(readUnit("modes").sections).find(([name]) => name.startsWith(`${symbol} `));
  const start = hex(Buffer.from(section.code, "base64").subarray(0, Math.min(32, ...Object.keys(section.links))));
  return blobsIn(code).map(hex).join().split(start).length - 1;
}

const PARTS = ["sensorseal_encrypt_block", "sensorseal_ctr", "sensorseal_decrypt_rounds", "transform"];

test.for(
  firstOrAll([
    ["ctr", [1, 1, 0, 0]],
    ["cbcEncrypt, gcmSeal", [1, 0, 0, 0]],
    ["cbcCtsDecrypt", [1, 0, 1, 0]],
    ["ccmOpen", [1, 0, 0, 1]],
  ]),
)("%s carries only the native code that it calls", async ([names, wanted]) => {
  const code = await libraryFor(`aes, ${names}`);
  expect(PARTS.map((part) => copies(code, part))).toEqual(wanted);
});

test.for(
  firstOrAll(
    "ecbEncrypt cmac ecbDecrypt cbcEncrypt cbcDecrypt ctr ccmSeal ccmOpen cfbEncrypt gcmSeal cbcCtsEncrypt cbcCtsDecrypt".split(
      " ",
    ),
  ),
)("%s works with nothing else linked", async (name) => {
  const alone = load(await libraryFor(`aes, ${name}`));
  const [key, iv, data] = [16, /^[cg]cm/.test(name) ? 12 : 16, /Cts/.test(name) ? 35 : 32].map(counting);
  const input = name === "ccmOpen" ? portable.ccmSeal(portable.aes(key), iv, data, 8) : data;
  const values = [
    ...(/^(ecb|cmac)/.test(name) ? [] : [alone.own(iv)]),
    alone.own(input),
    ...(/^[cg]cm/.test(name) ? [8] : []),
  ];
  expect(hex(alone[name](alone.aes(key), ...values))).toBe(hex(portable[name](portable.aes(key), ...values)));
});

testWith(SLOW)("pad alone brings no native code", async () => {
  expect(await libraryFor("pad")).not.toMatch(/E\./);
});

test.for(
  firstOrAll([
    [{ board: "RP2040_PICO" }, 1],
    [{ backend: "portable" }, 0],
    [{ backend: "builtin" }, 0],
    [{ tables: "flash" }, 0],
    [{ board: "ESP32" }, 0],
    [{ board: "KALUMA_PICO" }, 0],
  ]),
)("built with %j, an app gives the same results", async ([options, blobs]) => {
  const firmware = await buildApp(CIPHERS, options);
  const { board } = beaconBoard(firmware, { files: {} });
  board.powerOn();
  expect([blobsIn(firmware.code).length, [...board.evaluate("work()")]]).toEqual([blobs, WORK]);
});

describe.for(firstOrAll(Object.keys(STARTS)))("beside a %s", (kind) => {
  const build = () => buildApp(`${CIPHERS}\n${STARTS[kind]}`, kind === "link" ? { transport: "uart" } : {});
  const filesFor = (firmware) => (kind === "link" ? provision(firmware, LINK_KEYS, 100) : undefined);

  test("there is one AES and one CCM, and both users go on wherever their code is moved", async () => {
    const firmware = await build();
    expect([blobsIn(firmware.code).length, ...PARTS.map((part) => copies(firmware.code, part))]).toEqual([
      1, 1, 0, 1, 1,
    ]);
    const { board, sealed, faults } = beaconBoard(firmware, { files: filesFor(firmware) });
    board.powerOn();
    for (let round = 1; round <= 8; round++) {
      if (round % 2) expect([...board.evaluate("work()")]).toEqual(WORK);
      if (kind === "link") board.uart.write(fromHost(MESSAGE, 100 + round, 3));
      board.clock.advance(1000);
      expect([...board.evaluate("work()")]).toEqual(WORK);
      board.evaluate(round == 5 ? "drop()" : "E.defrag()");
    }
    if (kind === "link") return expect(board.evaluate("taken")).toBe(24);
    const opened = [...new Set(sealed.map(hex))].map((advert) => openAdvert(Buffer.from(advert, "hex")));
    expect([faults, new Set(opened.map(({ objects }) => objects))]).toEqual([[], new Set(["3e07000000"])]);
    expect(new Set(opened.map(({ counter }) => counter)).size).toBe(opened.length);
    expect(opened.length).toBeGreaterThanOrEqual(7);
  });

  testWith(puckImage())("the Puck.js image runs it", async () => {
    const firmware = await build();
    const puck = realPuck({ files: storageOf(firmware, filesFor(firmware)) });
    const wire = puck.wire({ baud: 9600 });
    const answer = [];
    wire.onData((bytes) => answer.push(...bytes));
    puck.advance(2500);
    answer.length = 0;
    if (kind === "link") wire.write(fromHost(MESSAGE, 101, 3));
    else expect(sealedAdverts(puck).map(({ objects }) => objects)).toContain("3e07000000");
    puck.advance(500);
    if (kind === "link") expect(answer[1] & KIND_MASK).toBe(ACK);
  });
});

for (const image of [PUCK, PUCK_RELEASE]) {
  describeWith(puckImage(image))(`in ${image}`, () => {
    test("aes-cbc-thumb.js takes at most 6 times the built-in for 64 bytes, and 3.5 times for 1,024", async () => {
      const [builtIn, ours] = [{}, { code: await buildModule("aes-cbc-thumb") }].map((choice) =>
        puckCosts(imageFile(`${image}.elf`), choice, cbcCalls(choice), 20),
      );
      ours.forEach((cost, at) => expect(cost / builtIn[at]).toBeLessThanOrEqual(TARGETS[at]));
    });
  });
}
