// The known answers that firmware checks at boot.
import { fail } from "../src/base/fail.js";

/** Throws unless these start with one zero byte and its 4-byte tag, sealed under a zero key and a zero 13-byte nonce. */
export function checkKnownAnswer(sealed: Uint8Array): void {
  if (sealed.join().indexOf("213,2,110,103,223"))
    fail("self-test", "AES gave a wrong answer on this board; flash it again");
}

/** Two objects, out of order. */
export function knownObjects(): number[][] {
  return [
    [9, 1],
    [2, 3],
  ];
}

/** Throws unless this is their advert, at counter 1 and with a zero key, address and info byte. */
export function checkKnownAdvert(advert: Uint8Array): void {
  if (advert.join().indexOf("235,143,33,86,1,0,0,0,112,183,54,241") < 0)
    fail("self-test", "AES gave a wrong answer on this board; flash it again");
}
