// Expected values, from node:crypto and the formats' specifications alone.
import { createCipheriv, createDecipheriv } from "node:crypto";
import { bytes, hex, K, M } from "./bytes.js";

export function nodeMode(mode, key, iv, data, padding = false) {
  const cipher = createCipheriv(`aes-${key.length * 8}-${mode}`, key, iv).setAutoPadding(padding);
  return hex(Buffer.concat([cipher.update(data), cipher.final()]));
}

export function nodeCcm(key, nonce, data, authTagLength, aad = undefined) {
  const cipher = createCipheriv(`aes-${key.length * 8}-ccm`, key, nonce, { authTagLength });
  if (aad?.length) cipher.setAAD(aad, { plaintextLength: data.length });
  return hex(Buffer.concat([cipher.update(Buffer.from(hex(data), "hex")), cipher.final(), cipher.getAuthTag()]));
}

function nonceOf(address, info, counter) {
  return bytes(address.replaceAll(":", "") + "d2fc" + info + counter);
}

export function le32(value) {
  const word = Buffer.alloc(4);
  word.writeUInt32LE(value);
  return hex(word);
}

/** BTHome service data, as hex. */
export function sealBthome(objects, counter, { key = K, address = M, info = "41" } = {}) {
  const sealed = nodeCcm(bytes(key), nonceOf(address, info, le32(counter)), bytes(objects), 4);
  return info + sealed.slice(0, -8) + le32(counter) + sealed.slice(-8);
}

/** The counter and objects of a whole advert with no name. Throws if its tag is wrong. */
export function openAdvert(advert, { key = K, address = M } = {}) {
  const data = Buffer.from(advert).subarray(7);
  const nonce = nonceOf(address, hex(data.subarray(0, 1)), hex(data.subarray(-8, -4)));
  const cipher = createDecipheriv("aes-128-ccm", bytes(key), nonce, { authTagLength: 4 }).setAuthTag(data.subarray(-4));
  return {
    counter: data.readUInt32LE(data.length - 8),
    objects: hex(Buffer.concat([cipher.update(data.subarray(1, -8)), cipher.final()])),
  };
}
