// T-tables, for boards with RAM to spare and no way to call native code.
import { ccmSeal, fastAes, type Cipher } from "../../src/aes/index.js";
import { sealerOver, type Sealer } from "../../src/transport/bthome/sealer.js";
import { tables } from "../target/tables.js";

export { ccmOpen, ccmSeal } from "../../src/aes/index.js";

export function aes(key: Uint8Array): Cipher {
  return fastAes(key, tables());
}

export function createSealer(key: Uint8Array): Sealer {
  return sealerOver(ccmSeal, aes(key));
}
