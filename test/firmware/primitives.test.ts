// Apps that use BLAKE2b or the legacy primitives, as the build gives them to a board.
import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { createBoard } from "../../sim/index.js";
import { bytes } from "../support/bytes.js";
import { buildApp } from "../support/firmware.js";
import { image } from "../support/images.js";
import { SLOW, testWith } from "../support/needs.js";
import { ask, load, picoWith } from "../support/pico.js";
import { PUCK, PUCK_RELEASE, puckImage, realPuck } from "../support/puck.js";

const APP = `import { blake2b } from "sensorseal/blake2b";
import { blake2s } from "sensorseal/blake2s";
import { marc4, sameTag, ttmac } from "sensorseal/legacy";
const abc = new Uint8Array([97, 98, 99]);
const key = new Uint8Array([${bytes("00112233445566778899aabbccddeeff01234567")}]);
const tag = new Uint8Array([${bytes("70bfd1029797a5c16da5b557a1f0b2779b78497e")}]);
const keystream = marc4(new Uint8Array([1, 2, 3, 4, 5]), new Uint8Array(4));
global.made = [blake2b(abc).join(), blake2s(abc).join(), keystream.join(), sameTag(ttmac(key, abc), tag)];`;

/** From node:crypto, RFC 6229 and NESSIE. */
const MADE = [
  ...["blake2b512", "blake2s256"].map((name) => createHash(name).update("abc").digest().join()),
  bytes("1cfcf62b").join(),
  true,
];

test("an app that uses them all needs no key and no lock, and runs in the simulator", async () => {
  const firmware = await buildApp(APP);
  const board = createBoard({ firmware });
  board.powerOn();
  expect([firmware.locks_, [...board.evaluate("made")]]).toEqual([false, MADE]);
});

/** A piece of each primitive's code that no other has. */
const MARKS = { blake2s: "Int32Array([1779033703", blake2b: "4089235720", marc4: '"discard"', ttmac: "1518500249" };

testWith(SLOW).for([
  ["blake2s", "blake2s"],
  ["blake2b", "blake2b"],
  ["marc4", "legacy"],
  ["ttmac", "legacy"],
])("an app gets %s alone, and stays unlocked, as it does with the module in Storage", async ([name, entry]) => {
  const { code, locks_ } = await buildApp(`import { ${name} } from "sensorseal/${entry}"; global.used = ${name};`);
  expect([locks_, Object.keys(MARKS).filter((other) => code.includes(MARKS[other]))]).toEqual([false, [name]]);
  expect((await buildApp(`require("${name}")`, { inStorage: [name] })).locks_).toBe(false);
});

for (const name of [PUCK, PUCK_RELEASE]) {
  testWith(puckImage(name))(`it runs on the image ${name}`, async () => {
    const puck = realPuck({ image: name, files: { ".bootcde": (await buildApp(APP)).code } });
    puck.advance(10_000);
    expect(puck.evaluate("made")).toEqual(MADE);
  });
}

for (const [name, board] of [
  ["espruino-rp2040", "RP2040_PICO"],
  ["kaluma-rp2040", "KALUMA_PICO"],
]) {
  testWith(image(name))(`it runs on the image ${name}`, async () => {
    const pico = picoWith(name);
    load(pico, await buildApp(APP, { board }), {});
    expect(ask(pico, "made")).toEqual(MADE);
  });
}
