// The Bangle.js 2's built-in CCM. It cannot seal the empty payload of an acknowledgement, so it serves adverts alone.
import { builtinCcm } from "../../src/hal/espruino.js";
import { sealerOver, type Sealer } from "../../src/transport/bthome/sealer.js";
import { join } from "../../src/transport/words.js";

export { aes, ccmOpen, ccmSeal } from "./portable.js";

function seal(key: Uint8Array, nonce: Uint8Array, data: Uint8Array, tagLength: number): Uint8Array {
  const parts = builtinCcm(key, nonce, data, tagLength);
  return join(parts[0], parts[1]);
}

export function createSealer(key: Uint8Array): Sealer {
  return sealerOver(seal, key);
}
