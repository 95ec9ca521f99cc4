// Expected values from node:crypto and, for what that lacks, from noble.
import { cmac } from "@noble/ciphers/aes.js";
import { createCipheriv } from "node:crypto";
import { hex } from "../../support/bytes.js";
import { nodeMode } from "../../support/oracle.js";

export function nodeGcm(key, nonce, data, authTagLength, aad = new Uint8Array(0)) {
  const cipher = createCipheriv(`aes-${key.length * 8}-gcm`, key, nonce, { authTagLength }).setAAD(aad);
  return hex(Buffer.concat([cipher.update(data), cipher.final(), cipher.getAuthTag()]));
}

/** CBC-CS3 by its definition in the addendum to SP 800-38A, over Node's CBC. */
export function nodeCs3(key, iv, data) {
  const blocks = nodeMode("cbc", key, iv, Buffer.concat([data], Math.ceil(data.length / 16) * 16)).match(/.{32}/g);
  return [...blocks.slice(0, -2), ...blocks.slice(-2).reverse()].join("").slice(0, data.length * 2);
}

export const nobleCmac = (key, data) => hex(cmac(Uint8Array.from(data), Uint8Array.from(key)));

export const counting = (length) => Uint8Array.from({ length }, (_, i) => i * 37 + length * 11);

/** A 16-byte nonce that starts GCM's counter at `counter`, found by undoing GHASH with whole-number arithmetic. */
export function nonceForCounter(key, counter) {
  const times = (x, y) => {
    let product = 0n;
    for (let bit = 127n; bit >= 0n; bit--, y = (y >> 1n) ^ ((y & 1n) * (0xe1n << 120n))) {
      if ((x >> bit) & 1n) product ^= y;
    }
    return product;
  };
  let power = BigInt("0x" + nodeMode("ecb", key, null, Buffer.alloc(16)));
  let inverse = 1n << 127n;
  for (let i = 1; i < 128; i++) inverse = times(inverse, (power = times(power, power)));
  const nonce = times(times(BigInt("0x" + counter), inverse) ^ 128n, inverse);
  return Buffer.from(nonce.toString(16).padStart(32, "0"), "hex");
}
