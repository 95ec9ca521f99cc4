// The board's own judgement, with no host to check anything first.
import fc from "fast-check";
import { expect, test } from "vitest";
import { transferImage } from "../../../host/toolchain/update/transfer.js";
import { PowerCut } from "../../../sim/flash.js";
import { rounds } from "../../support/needs.js";
import { signed, signerNamed } from "../../support/update.js";
import { bareBoard, FIRST_SLOT, imageOf, request, SLOT } from "./rig.js";

function booted(seed) {
  const board = bareBoard(seed);
  board.boot();
  return board;
}

const requestsFor = ({ image: { bytes } }) => [
  request(1, 0, bytes.subarray(0, 36)),
  request(2, 36, bytes.subarray(36)),
  request(3),
];
const outcomes = (board, image) => requestsFor(image).map((bytes) => board.answer(bytes)[0]);
const pixl = signed({ ...imageOf(2).image, board: { name: "PIXLJS" } }, 2);

test.for([
  ["another board", pixl, 3],
  ["another transport", imageOf(2, 700, undefined, "uart"), 3],
  ["the same version", imageOf(1), 4],
  ["version 0", imageOf(0), 4],
  ["one byte too many", imageOf(2, SLOT - 131), 5],
])("refuses %s before it erases anything", ([, image, outcome]) => {
  const board = booted();
  const { written } = board.fuse;
  expect(outcomes(board, image)).toEqual([outcome, 6, 6]);
  expect(board.fuse.written).toBe(written);
});

test("takes an image that fills its slot", async () => {
  const board = booted();
  for (const version of [2, 3]) await transferImage(imageOf(version, SLOT - 132), board.transfer());
  expect(board.code).toBe(imageOf(3, SLOT - 132).image.code);
});

test("refuses another signer, and any changed bit", () => {
  expect(outcomes(booted(), imageOf(2, 700, signerNamed("other")))).toEqual([0, 0, 7]);
  fc.assert(
    fc.property(fc.nat(800 * 8 - 1), (bit) => {
      const [board, changed] = [booted(), imageOf(2)];
      changed.image.bytes[bit >> 3] ^= 1 << (bit & 7);
      expect(outcomes(board, changed)[2]).toBeGreaterThan(0);
      board.boot();
      expect(board.code).toMatch(/^1;/);
    }),
    { numRuns: rounds(30, 300) },
  );
});

test("keeps the way back during a trial, and gives an image one trial", () => {
  const board = booted();
  expect(outcomes(board, imageOf(2))).toEqual([0, 0, 0]);
  board.boot();
  expect(board.code).toMatch(/^2;/);
  expect(outcomes(board, imageOf(3))).toEqual([2, 2, 2]);
  board.boot();
  expect(board.code).toMatch(/^1;/);
  expect(board.answer(request(3))[0]).toBe(6);
});

test("runs an image whose confirmation has faded, if nothing else is left", async () => {
  const board = booted();
  await transferImage(imageOf(2), board.transfer());
  board.answer(requestsFor(imageOf(3))[0]);
  board.flash.bytes.fill(255, FIRST_SLOT + SLOT + 8, FIRST_SLOT + SLOT + 12);
  board.boot();
  expect(board.code).toMatch(/^2;/);
});

test("whatever it is sent, and whenever the power fails, it changes only the spare slot and never goes below a confirmed version", () => {
  const good = [1, 2, 3, 4].map((version) => imageOf(version));
  const images = fc.constantFrom(...good, imageOf(9, 700, signerNamed("other")), pixl);
  const step = fc.oneof(
    images.map(requestsFor),
    fc.tuple(images, fc.nat(2)).map(([image, index]) => [requestsFor(image)[index]]),
    fc.tuple(fc.nat(4), fc.nat(9000), fc.uint8Array({ maxLength: 40 })).map((parts) => [request(...parts)]),
    fc.uint8Array({ maxLength: 8 }).map((bytes) => [bytes]),
    fc.constantFrom("boot", "confirm", "confirm"),
    fc.nat(9100),
  );
  fc.assert(
    fc.property(fc.array(step, { maxLength: 30, size: "max" }), fc.nat(), (steps, seed) => {
      const board = booted(seed);
      let confirmed = 1;
      function answer(bytes) {
        const spare = board.chosen.slot_ + 32 === FIRST_SLOT ? FIRST_SLOT + SLOT : FIRST_SLOT;
        const rest = () => Buffer.from(board.flash.bytes).fill(0, spare, spare + SLOT);
        const before = rest();
        board.answer(bytes);
        expect(rest().equals(before)).toBe(true);
      }
      for (const next of steps) {
        try {
          if (typeof next === "number") board.fuse.remaining = next;
          else if (next === "boot") board.boot();
          else if (next !== "confirm") next.forEach(answer);
          else if (board.chosen.onTrial_) board.endTrial(true);
        } catch (error) {
          if (!(error instanceof PowerCut)) throw error;
        }
        if (!board.powered) board.boot();
        const version = 1 + good.findIndex(({ image }) => image.code === board.code);
        expect(version).toBeGreaterThanOrEqual(confirmed);
        if (!board.chosen.onTrial_) confirmed = version;
      }
      expect(new Set(board.nonces).size).toBe(board.nonces.length);
    }),
    { numRuns: rounds(40, 500) },
  );
});
