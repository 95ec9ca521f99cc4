import { createPublicKey, generateKeyPairSync, sign, verify } from "node:crypto";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { BOARDS } from "../../../../host/toolchain/boards.js";
import { openSignedFirmware } from "../../../../host/toolchain/signing/signed-file.js";
import { checkUpdatable, slotSizeOn } from "../../../../host/toolchain/update/room.js";
import { imageFileText, openSignedImage } from "../../../../host/toolchain/update/signed-image.js";
import { failureOf, parseStatus } from "../../../../host/toolchain/update/status.js";
import { transferImage } from "../../../../host/toolchain/update/transfer.js";
import { bareBoard, imageOf } from "../../../firmware/update/rig.js";
import { rounds } from "../../../support/needs.js";
import { SIGNER, signerNamed } from "../../../support/update.js";

const fixture = (name) => readFileSync(new URL(`../../../fixtures/${name}`, import.meta.url), "utf8");
const TEXT = fixture("signed-v2.signed");
const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** An image as docs/update-format.md describes it. */
function byThePage({ target = "SSU\x01PUCKJS advert", version = 7, code = "print(7)", length = code.length } = {}) {
  const header = Buffer.alloc(36);
  header.write(target, "latin1");
  header.writeUInt32LE(version, 28);
  header.writeUInt32LE(length, 32);
  const signed = Buffer.concat([header, Buffer.from(code, "latin1")]);
  return Buffer.concat([signed, sign(null, signed, SIGNER)]);
}

test("the frozen file is what the page describes, opens, and is what is written today", () => {
  const { format, version, signer, image } = JSON.parse(TEXT);
  const bytes = Buffer.from(image, "base64");
  const key = createPublicKey({ key: Buffer.from(signer, "base64"), format: "der", type: "spki" });
  expect([format, version, verify(null, bytes.subarray(0, -64), key, bytes.subarray(-64))]).toEqual([
    "sensorseal-signed-firmware",
    2,
    true,
  ]);
  const opened = openSignedImage(TEXT, "f", [key]).image;
  expect(opened).toMatchObject({ board: { name: "PUCKJS" }, transport: "advert", version: 2 });
  expect(bytes).toEqual(byThePage({ version: 2, code: opened.code }));
  expect(imageFileText(imageOf(2).image, SIGNER)).toBe(TEXT);
});

test("host and board still hold the frozen exchange, and leave the frozen slots", async () => {
  const frozen = JSON.parse(fixture("update-v1.json"));
  const board = bareBoard();
  board.boot();
  const exchange = [];
  async function ask(request) {
    const answer = board.answer(request);
    exchange.push([hex(request), hex(answer)]);
    return answer;
  }
  await transferImage(openSignedImage(TEXT, "f"), { ...board.transfer(), ask });
  expect(exchange).toEqual(frozen.exchange);
  for (const [offset, bytes] of Object.entries(frozen["ss.app"])) {
    expect(hex(board.flash.bytes.subarray(32 + +offset).subarray(0, bytes.length / 2))).toBe(bytes);
  }
});

test("each version of signed file is refused, with the cause, where the other is needed", () => {
  expect(() => openSignedImage(fixture("signed-v1.signed"), "f")).toThrow("f was not built for updates");
  expect(() => openSignedFirmware(TEXT, "f")).toThrow("flash it with --updatable");
  expect(() => openSignedImage(TEXT.replace('"version":2', '"version":3'), "f")).toThrow("upgrade it");
  expect(() => openSignedImage(TEXT, "f", [signerNamed("other")])).toThrow("not a key that you trust");
  const { publicKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  expect(() => openSignedImage(imageFileText({ bytes: byThePage() }, publicKey), "f")).toThrow("has been changed");
});

test.for([
  [{ target: "SSU\x02PUCKJS advert" }, "not that of an image"],
  [{ length: 9 }, "not that of an image"],
  [{ code: "" }, "not that of an image"],
  [{ target: "SSU\x01TOASTER uart" }, "unknown board"],
  [{ target: "SSU\x01RP2040_PICO advert" }, "no transport of RP2040_PICO"],
  [{ target: "SSU\x01puckjs advert" }, "no transport of PUCKJS"],
  [{ target: "SSU\x01BANGLEJS2 advert" }, "takes no updates"],
  [{ version: 0 }, "version is 0"],
  [{ code: "\xff" }, "not plain text"],
  [{ code: "1".repeat(8061) }, "1 more than the 8060"],
])("a signed image that no board could take is refused: %#", ([members, cause]) => {
  expect(() => openSignedImage(imageFileText({ bytes: byThePage(members) }, SIGNER), "f")).toThrow(cause);
});

test("a file with any character changed, added or lost is refused", () => {
  const edits = [fc.nat(TEXT.length - 2), fc.nat(2), fc.string({ maxLength: 2 })];
  fc.assert(
    fc.property(...edits, (at, lost, added) => {
      const changed = TEXT.slice(0, at) + added + TEXT.slice(at + lost);
      fc.pre(changed.trim() !== TEXT.trim());
      expect(() => openSignedImage(changed, "f")).toThrow(/^f (has|was)/);
    }),
    { numRuns: rounds(100, 1000) },
  );
});

test("any status is either refused or safe to print", () => {
  const { bytes } = imageOf(2).image;
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 20, maxLength: 20 }), fc.nat(160), (cause, length) => {
      const answer = Buffer.alloc(160).fill(255, 84, 88);
      answer.set([...cause, ...bytes.subarray(0, 36)], 88);
      if (length < 144) expect(() => parseStatus(answer.subarray(0, length))).toThrow("could not say");
      else expect(failureOf(parseStatus(answer.subarray(0, length)), bytes)).toMatch(/^[-+a-z\d]*$/);
    }),
  );
});

test("boards in the field have these slots", () => {
  const takers = BOARDS.filter((board) => {
    try {
      return !checkUpdatable(board);
    } catch ({ message }) {
      return void expect(message).toContain("takes no updates: it");
    }
  });
  expect(Object.fromEntries(takers.map((board) => [board.name, slotSizeOn(board)]))).toEqual({
    ...{ PUCKJS: 8192, PIXLJS: 8192, MDBT42Q: 8192, RUUVITAG: 8192, MICROBIT2: 8192 },
    ...{ JOLTJS: 28672, RP2040_PICO: 28672 },
  });
});
