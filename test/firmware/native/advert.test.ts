// The native advert builder, on the emulated Cortex-M0+, against the TypeScript reference and node:crypto.
import { createContext, runInContext } from "node:vm";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { thumbCode } from "../../../firmware/backends/code/advert.js";
import { createBuilder as plainBuilder } from "../../../firmware/backends/plain-advert.js";
import { checkKnownAdvert } from "../../../firmware/self-test.js";
import { ownModule } from "../../../host/system/package.js";
import { bundle } from "../../../host/toolchain/bundler/bundle.js";
import { callThumb } from "../../../sim/native/cortex-m0.js";
import { createNative } from "../../../sim/native/index.js";
import { anyBytes, bytes, hex, K, M, P } from "../../support/bytes.js";
import { buildApp } from "../../support/firmware.js";
import { rounds, SLOW, testWith } from "../../support/needs.js";
import { sealBthome } from "../../support/oracle.js";
import { PUCK, PUCK_RELEASE, puckImage, realPuck, sealedAdverts, storageOf } from "../../support/puck.js";

const ADDRESS = bytes(M.replaceAll(":", ""));
const moduleCode = await bundle({ input: ownModule("firmware/backends/thumb-advert"), kind: "module" });

function boot() {
  const context = createContext({ exports: {}, atob });
  context.E = createNative(runInContext("({ Uint8Array, ArrayBuffer })", context));
  // Espruino's `set` takes text, and drops what does not fit.
  runInContext(
    `var set = Uint8Array.prototype.set; Uint8Array.prototype.set = function (text) {
      set.call(this, Array.from(text.slice(0, this.length), (letter) => letter.charCodeAt(0))) };${moduleCode}`,
    context,
  );
  return { ...context.exports, E: context.E };
}

function outcome(build, objects) {
  try {
    return build(objects);
  } catch (error) {
    return `error ${error.message.split(":")[0]}`;
  }
}

const byte = fc.nat(255);
const object = fc.tuple(fc.oneof(fc.nat(3), byte), fc.array(byte, { maxLength: 4 })).map((parts) => parts.flat());
const odd = fc.oneof(byte, fc.integer(), fc.double(), fc.constantFrom("7", "1],[2", null, undefined, true, [], [3]));
const anyObjects = fc.oneof(
  { weight: 8, arbitrary: fc.array(object, { maxLength: 6 }) },
  { weight: 3, arbitrary: fc.array(fc.oneof(object, fc.array(odd, { maxLength: 3 })), { maxLength: 4 }) },
  fc.array(fc.constantFrom([255], [100, 200]), { minLength: 7, maxLength: 17 }),
  fc.array(fc.array(byte, { minLength: 12, maxLength: 60 }), { maxLength: 2 }),
  fc.array(fc.oneof(object, odd), { maxLength: 3 }),
  fc.oneof(odd, fc.constantFrom("[[1,2]]", {})),
);

describe("the native builder", () => {
  const { createBuilder, E } = boot();

  test("gives the reference's bytes and errors, wherever its memory is moved", () => {
    const name = fc.option(fc.oneof(fc.string({ maxLength: 14 }), fc.constant("n".repeat(254))), {
      nil: undefined,
      freq: 2,
    });
    const turns = fc.array(fc.tuple(anyObjects, fc.boolean()), { minLength: 3, maxLength: 8 });
    const first = fc.integer({ min: 1, max: 2 ** 32 - 9 });
    const seen = new Set();
    const property = fc.property(anyBytes(16), anyBytes(6), byte, first, name, turns, (...values) => {
      const [key, address, info, first, name, turns] = values;
      let next = first;
      const reference = plainBuilder(hex, key, address, info, () => next++, name);
      const native = createBuilder(hex, key, address, info, () => first, name);
      for (const [objects, moves] of turns) {
        if (moves) E.defrag();
        const expected = outcome(reference, objects);
        expect(outcome(native, objects)).toBe(expected);
        seen.add(/^error (\w+)/.exec(expected)?.[1] ?? "sent");
      }
    });
    fc.assert(property, { numRuns: rounds(50, 600) });
    expect([...seen].sort()).toEqual(["empty", "object", "sent", "size"]);
  });

  testWith(SLOW)("takes a lease for each 1,024 adverts, and seals nothing while it has none", () => {
    const leases = [100, undefined, 9000];
    const nextLease = () => leases.shift() ?? expect.unreachable("flash");
    const build = createBuilder(hex, bytes(K), ADDRESS, 0x41, nextLease);
    const adverts = Array.from({ length: 1027 }, () => outcome(build, [[...bytes(P)]]));
    const advertAt = (counter) => "0201061216d2fc" + sealBthome(P, counter);
    expect(adverts.slice(0, 1024)).toEqual(Array.from({ length: 1024 }, (_, at) => advertAt(100 + at)));
    expect(adverts.slice(1024)).toEqual([expect.stringMatching(/^error.*flash/), advertAt(9000), advertAt(9001)]);
  });

  test("the boot check's answer is node:crypto's, and any other is refused", () => {
    const zeros = { key: "00".repeat(16), address: "00:00:00:00:00:00", info: "00" };
    const advert = bytes("0201061016d2fc" + sealBthome("02030901", 1, zeros));
    checkKnownAdvert(advert);
    for (let at = 8; at < advert.length; at++)
      expect(() => checkKnownAdvert(advert.with(at, advert[at] ^ 0x55))).toThrow(/^self-test/);
  });
});

describe("the blob", () => {
  const blob = Buffer.from(thumbCode(), "base64");

  /** Code, S-box, advert, text, state, key, the nonce's start and no name. A step outside them is a fault. */
  function call(text, key = bytes(K)) {
    const image = Buffer.concat([blob, Buffer.alloc(256 + 31 + 76 + 9), key, ADDRESS, bytes("d2fc4100")]);
    const job = image.subarray(blob.length + 256);
    job.write(text.slice(0, 76), 31, "latin1");
    const result = callThumb([{ address: 0x20000000, bytes: image }], 0x20000001, [100]);
    return { ...result, advert: job.subarray(0, 31), text: job.subarray(31, 108) };
  }

  test("stays inside its job whatever the text, wipes it, and writes no advert that it declines", () => {
    const piece = fc.constantFrom("[", "]", ",", "],[", "1,", "255,", "256", "0", "]]", "9999999999", "\xff", "-");
    const property = fc.property(fc.array(piece, { maxLength: 40 }), (pieces) => {
      const { value, advert, text } = call("[[" + pieces.join(""));
      expect(value).toBeLessThanOrEqual(31);
      expect([...text, ...advert.subarray(value)].some(Boolean)).toBe(false);
    });
    fc.assert(property, { numRuns: rounds(20, 500) });
  });

  test("takes the same cycles for any key, and at most 496 of the 512 bytes of stack that Espruino keeps free", () => {
    const calls = fc.sample(anyBytes(16), 4).map((key) => call("[[2,202,9],[1,100]]", key));
    expect(new Set(calls.map(({ value, cycles }) => `${value} ${cycles}`)).size).toBe(1);
    expect(calls[0].value).toBe(21);
    expect(calls[0].stackBytes).toBeLessThanOrEqual(496);
  });
});

// The release may leave a flat string at any address, and later builds only at a word's.
for (const image of [PUCK_RELEASE, PUCK]) {
  testWith(puckImage(image))(`${image} sends on while E.defrag() moves the code and the job`, async () => {
    const firmware = await buildApp(`import { startBeacon } from "sensorseal/firmware";
      const ballast = [0, 1, 2, 3, 4, 5].map((at) => new Uint8Array(1500 + 13 * at));
      const beacon = startBeacon({});
      setInterval(() => {
        if (!ballast.pop()) return;
        E.defrag();
        beacon.send(ballast.length % 2 ? [[3, 191, 19], [2, 202, 9]] : [[3, 191.5, 19 - 256], [2, "202", 9]]);
        poke32(0x4003f000, E.getAddressOf(global["\\xff"].BLE_ADV_D, true));
      }, 500);`);
    const puck = realPuck({ image, files: storageOf(firmware) });
    puck.advance(5000);
    expect(sealedAdverts(puck)).toEqual([0, 1, 2, 3, 4, 5].map((at) => ({ counter: 100 + at, objects: P })));
    expect(new Set(puck.reports("mark").map(({ label }) => label)).size).toBeGreaterThan(1);
  });
}
