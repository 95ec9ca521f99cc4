// The link's notices, read from their description with node:crypto alone.
import { createDecipheriv } from "node:crypto";
import { expect } from "vitest";
import { bytes, K } from "../../support/bytes.js";

export const IDENTITY = { device: 0x8f80a5, keyId: 3, uplinkKey: bytes(K) };

function checkSequence(data) {
  let sum = 0xffff;
  for (const byte of data) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = sum & 1 ? (sum >> 1) ^ 0x8408 : sum >> 1;
  }
  return sum ^ 0xffff;
}

function open(stuffed, key) {
  for (const byte of "\x03\x10\x11\x13") expect(stuffed).not.toContain(byte);
  const plain = stuffed.replace(/\x7d([^])/g, (_, escaped) => String.fromCharCode(escaped.charCodeAt(0) ^ 0x20));
  const frame = Buffer.from(plain, "latin1");
  expect(frame.readUInt16LE(frame.length - 2)).toBe(checkSequence(frame.subarray(0, -2)));
  const decipher = createDecipheriv("aes-128-ccm", key, frame.subarray(0, 8), { authTagLength: 8 });
  decipher.setAuthTag(frame.subarray(-10, -2));
  const message = Buffer.concat([decipher.update(frame.subarray(8, -10)), decipher.final()]);
  return { sender: frame.toString("hex", 0, 4), counter: frame.readUInt32LE(4), message };
}

/** Every whole frame of one boot, opened. A bad one fails the test. */
export const framesIn = (wire, key = IDENTITY.uplinkKey) =>
  [
    ...Buffer.from(wire)
      .toString("latin1")
      .matchAll(/~([^~]*)~/g),
  ].map(([, stuffed]) => open(stuffed, key));
