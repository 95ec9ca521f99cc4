// The modes of SP 800-38A, as `openssl enc -K -iv` has them.
import { createCipheriv, createDecipheriv } from "node:crypto";
import { algorithm, type Mode, type Transform } from "./mode.js";
import { zeroPadded, zerosRemoved } from "./zero-padding.js";

function faultOf(length: number, decrypting: boolean): string {
  if (length % 16) {
    const advice = decrypting ? "it is cut short or in another mode" : "leave out --no-padding";
    return `its ${length} bytes are not whole 16-byte blocks; ${advice}`;
  }
  if (!length) return "it is empty";
  return "it does not end in PKCS#7 padding: the key is wrong, the data was changed, or it needs --no-padding or --padding zero";
}

function transform(name: string, decrypting: boolean): Transform {
  return async function* (source, { key, iv, padding }) {
    const cipher = decrypting
      ? createDecipheriv(algorithm(key, name), key, iv)
      : createCipheriv(algorithm(key, name), key, iv);
    cipher.setAutoPadding(padding === true);
    let length = 0;
    for await (const chunk of source) {
      length += chunk.length;
      yield cipher.update(chunk);
    }
    let end: Buffer;
    try {
      end = cipher.final();
    } catch (error) {
      throw new Error(faultOf(length, decrypting), { cause: error });
    }
    yield end;
  };
}

export function classic(name: string): Pick<Mode, "encrypt" | "decrypt"> {
  const [encrypt, decrypt] = [transform(name, false), transform(name, true)];
  return {
    encrypt: (source, settings) => encrypt(settings.padding === "zero" ? zeroPadded(source) : source, settings),
    decrypt: (source, settings) =>
      settings.padding === "zero" ? zerosRemoved(decrypt(source, settings)) : decrypt(source, settings),
  };
}
