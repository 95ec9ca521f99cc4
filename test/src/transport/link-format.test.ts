import { createDecipheriv, hkdfSync } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { deriveKeys } from "../../../host/index.js";
import { bytes, hex } from "../../support/bytes.js";
import { linkRig } from "../../support/link.js";

const page = readFileSync(new URL("../../../docs/link-format.md", import.meta.url), "utf8");
const rows = [...page.matchAll(/^\|(.*)\|$/gm)].map(([, row]) =>
  row.split("|").map((cell) => cell.trim().replaceAll("`", "")),
);
const exchange = rows.filter(([from]) => from === "host" || from === "board");
const secret = bytes(/From the secret `(\w+)`/.exec(page)[1]);

test("the worked exchange decodes from the page alone, with node:crypto", () => {
  const keys = {};
  for (const [name, info, expected] of rows.filter(([, info]) => info.startsWith("sensorseal 1"))) {
    expect(hex((keys[name] = Buffer.from(hkdfSync("sha256", secret, "", info, 16))))).toBe(expected);
  }
  const kinds = rows.filter((row) => row.length === 5 && /^\d$/.test(row[0])).map(([, name]) => name);
  expect(exchange.length).toBe(6);
  for (const [from, kind, counter, payload, wire] of exchange) {
    const pairs = /^7e(.*)7e$/.exec(wire)[1].match(/7d..|../g);
    const checked = Buffer.from(
      pairs.map((pair) => (pair.length > 2 ? parseInt(pair.slice(2), 16) ^ 0x20 : parseInt(pair, 16))),
    );
    const frame = checked.subarray(0, -2);
    let sum = 0xffff;
    for (const byte of frame) {
      sum ^= byte;
      for (let bit = 0; bit < 8; bit++) sum = (sum >> 1) ^ (sum & 1 && 0x8408);
    }
    expect([checked.readUInt16LE(frame.length), frame[0] >> 6, kinds[(frame[0] >> 3) & 7]]).toEqual([
      sum ^ 0xffff,
      1,
      kind,
    ]);
    if (kind === "hello") {
      expect(hex(frame.subarray(1))).toBe(payload);
      continue;
    }
    const cipher = createDecipheriv(
      "aes-128-ccm",
      keys[from === "board" ? "Uplink" : "Downlink"],
      frame.subarray(0, 8),
      { authTagLength: 8 },
    );
    const opened = Buffer.concat([cipher.setAuthTag(frame.subarray(-8)).update(frame.subarray(8, -8)), cipher.final()]);
    expect([frame.readUIntLE(1, 3), frame.readUInt32LE(4), hex(opened)]).toEqual([0x123456, +counter, payload]);
  }
});

test("our two ends send exactly those bytes", () => {
  const rig = linkRig({ keys: deriveKeys(secret, 0x123456), random: () => bytes(exchange[0][3]) });
  rig.host.send(Buffer.from("read"));
  rig.clock.advance(400);
  rig.board.send(bytes("d2fc4002ca09"));
  rig.clock.advance(400);
  const sentBy = (end) => exchange.filter(([from]) => from === end).map((row) => row[4]);
  expect([rig.down.map(hex), rig.up.map(hex)]).toEqual([sentBy("host"), sentBy("board")]);
});
