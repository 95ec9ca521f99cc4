// The back end that runs anywhere. Every back end exports these four names.
import { ccmSeal, aes as expand, type Cipher } from "../../src/aes/index.js";
import { sealerOver, type Sealer } from "../../src/transport/bthome/sealer.js";
import { tables } from "../target/tables.js";

export { ccmOpen, ccmSeal } from "../../src/aes/index.js";

export function aes(key: Uint8Array): Cipher {
  return expand(key, tables());
}

export function createSealer(key: Uint8Array): Sealer {
  return sealerOver(ccmSeal, aes(key));
}
