import fc from "fast-check";
import { expect, test } from "vitest";
import { checkSequence } from "../../../src/transport/fcs.js";
import { deframer, stuff } from "../../../src/transport/link/framing.js";
import { anyBytes, bytes, hex, S } from "../../support/bytes.js";

const special = fc
  .array(fc.constantFrom(0x7e, 0x7d, 3, 0x10, 0x11, 0x13, 0x5e, 0x5d), { minLength: 1 })
  .map((list) => Uint8Array.from(list));
const anyFrame = fc.oneof(anyBytes(1, 60), special);

function feed(wire, size) {
  const events = [];
  const take = deframer(
    (frame) => events.push(hex(frame)),
    (why) => events.push(why),
  );
  for (let at = 0; at < wire.length; at += size) take(wire.subarray(at, at + size));
  return events;
}

test("the check sequence is CRC-16/X-25, whose published check value is 0x906e", () => {
  expect(checkSequence(Buffer.from("123456789"))).toEqual([0x6e, 0x90]);
});

test("frames cross in any pieces, after any noise, and with flow control in them; no reserved byte is sent", () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(anyBytes(0, 20), anyFrame), { minLength: 1 }),
      fc.integer({ min: 1, max: 70 }),
      (pairs, size) => {
        const wire = pairs.flatMap(([noise, frame]) => {
          const stuffed = [...stuff(frame)];
          expect(stuffed.filter((byte) => [3, 0x10, 0x11, 0x13, 0x7e].includes(byte))).toEqual([0x7e, 0x7e]);
          return [...noise, ...stuffed.flatMap((byte, at) => (at % 3 ? byte : [byte, 0x13, 0x11]))];
        });
        expect(feed(Uint8Array.from(wire), size).filter((event) => event !== "noise")).toEqual(
          pairs.map(([, frame]) => hex(frame)),
        );
      },
    ),
    { numRuns: 500 },
  );
});

test.for([1, 20, 64])("in pieces of %i, a frame that lost its tail is reported and its neighbours arrive", (size) => {
  const [a, b, c] = ["00030a0d1113b6feff", "55".repeat(100), S];
  const wire = Buffer.concat([stuff(bytes(a)), stuff(bytes(b)).subarray(0, 64), stuff(bytes(c))]);
  expect(feed(wire, size)).toEqual([a, "noise", c]);
});

test("the longest frame arrives; one byte more, or a megabyte, is dropped", () => {
  const [longest, over] = [1040, 1041].map((length) => new Uint8Array(length).fill(0x7e));
  const wire = Buffer.concat([stuff(over), new Uint8Array(2 ** 20), stuff(longest)]);
  expect(feed(wire, 4096)).toEqual(["oversize", "oversize", hex(longest)]);
});
