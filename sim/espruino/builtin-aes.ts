// Espruino's `AES` object. Each board keeps only the calls that it has.
import { createCipheriv, type CipherCCMTypes } from "node:crypto";
import type { Sandbox } from "../sandbox.js";
import { toBytes } from "./data.js";

export function builtinAes({ realm }: Sandbox): object {
  const buffer = (bytes: Uint8Array): ArrayBuffer => new realm.Uint8Array(bytes).buffer;

  function encrypt(data: Uint8Array, key: Uint8Array, options: { mode?: string; iv?: Uint8Array } = {}): ArrayBuffer {
    const mode = (options.mode ?? "CBC").toLowerCase();
    // As on the boards, CTR ignores the IV.
    const iv = mode === "ecb" ? null : mode === "cbc" && options.iv ? toBytes(options.iv) : Buffer.alloc(16);
    const cipher = createCipheriv(`aes-${key.length * 8}-${mode}`, toBytes(key), iv);
    return buffer(cipher.setAutoPadding(false).update(toBytes(data)));
  }

  function ccmEncrypt(data: Uint8Array, key: Uint8Array, nonce: Uint8Array, authTagLength: number): object {
    const cipher = createCipheriv(`aes-${key.length * 8}-ccm` as CipherCCMTypes, toBytes(key), toBytes(nonce), {
      authTagLength,
    });
    const sealed = Buffer.concat([cipher.update(toBytes(data)), cipher.final()]);
    return { data: buffer(sealed), tag: buffer(cipher.getAuthTag()) };
  }

  return { encrypt, ccmEncrypt };
}
