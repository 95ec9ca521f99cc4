// CBC with ciphertext stealing. All but the last two blocks are plain CBC, which `node:crypto` does.
import { createCipheriv, createDecipheriv } from "node:crypto";
import { aes } from "../../src/aes/cipher.js";
import { cbcCtsDecrypt, cbcCtsEncrypt } from "../../src/aes/cts.js";
import { algorithm, type Mode, type Transform } from "./mode.js";
import { blocksThenTail } from "./reader.js";

type Variant = "CS1" | "CS3";

/** CS1 ends in the partial block and then the whole one; CS3 has them the other way round. */
function rotate(tail: Uint8Array, by: number): Buffer {
  return Buffer.concat([tail.subarray(by), tail.subarray(0, by)]);
}

function finish(variant: Variant, decrypting: boolean, key: Uint8Array, chain: Uint8Array, tail: Buffer): Buffer {
  if (tail.length < 16) throw new Error(`ciphertext stealing needs at least 16 bytes, not ${tail.length}`);
  if (decrypting) return Buffer.from(cbcCtsDecrypt(aes(key), chain, rotate(tail, variant === "CS1" ? -16 : 0)));
  return rotate(cbcCtsEncrypt(aes(key), chain, tail), variant === "CS1" ? 16 : 0);
}

function transform(variant: Variant, decrypting: boolean): Transform {
  return async function* (source, { key, iv }) {
    const name = algorithm(key, "cbc");
    const cbc = decrypting ? createDecipheriv(name, key, iv) : createCipheriv(name, key, iv);
    cbc.setAutoPadding(false);
    let chain = iv;
    for await (const { bytes, tail } of blocksThenTail(source)) {
      const result = tail ? finish(variant, decrypting, key, chain, bytes) : cbc.update(bytes);
      chain = (decrypting ? bytes : result).subarray(-16);
      yield result;
    }
  };
}

export function stealing(variant: Variant): Pick<Mode, "encrypt" | "decrypt"> {
  return { encrypt: transform(variant, false), decrypt: transform(variant, true) };
}
