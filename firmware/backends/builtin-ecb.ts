// Our CCM over the block cipher that some Espruino boards have built in.
import { keyLength } from "../../src/aes/checks.js";
import { ccmSeal, type Cipher } from "../../src/aes/index.js";
import { builtinEncrypt } from "../../src/hal/espruino.js";
import { sealerOver, type Sealer } from "../../src/transport/bthome/sealer.js";

export { ccmOpen, ccmSeal } from "../../src/aes/index.js";

/** A cipher that only encrypts, which is all that CCM needs. */
export function aes(key: Uint8Array): Cipher {
  keyLength(key);
  const copy = new Uint8Array(key);
  return { encrypt_: (block) => builtinEncrypt(copy, block) } as Cipher;
}

export function createSealer(key: Uint8Array): Sealer {
  return sealerOver(ccmSeal, aes(key));
}
