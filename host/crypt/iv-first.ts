// The IV as the first bytes of the ciphertext.
import type { Transform } from "./mode.js";
import { createReader } from "./reader.js";

export function withIvFirst(encrypt: Transform): Transform {
  return async function* (source, settings) {
    // An input that is refused at once leaves no IV behind in a pipe.
    const ciphertext = createReader(encrypt(source, settings));
    await ciphertext.peek(1);
    yield Buffer.from(settings.iv);
    yield* ciphertext.rest();
  };
}

/** The IV in the settings gives only the length. */
export function afterIv(decrypt: Transform): Transform {
  return async function* (source, settings) {
    const reader = createReader(source);
    const iv = await reader.read(settings.iv.length);
    if (iv.length < settings.iv.length) throw new Error(`it is shorter than its ${settings.iv.length}-byte IV`);
    yield* decrypt(reader.rest(), { ...settings, iv });
  };
}
