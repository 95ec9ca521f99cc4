// T-tables, for boards with RAM to spare and no way to call native code.
import { ccmSeal, fastAes } from "../../src/aes/index.js";
import { sealerOver, type Sealer } from "../../src/transport/bthome/sealer.js";

export { fastAes as aes, ccmOpen, ccmSeal } from "../../src/aes/index.js";

export function createSealer(key: Uint8Array): Sealer {
  return sealerOver(ccmSeal, fastAes(key));
}
