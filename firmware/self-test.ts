// The known answer that firmware checks at boot: one zero byte, sealed under a zero key and a zero 13-byte nonce.
import { fail } from "../src/base/fail.js";

/** Throws unless the first five bytes are that ciphertext and its 4-byte tag. */
export function checkKnownAnswer(sealed: Uint8Array): void {
  if (sealed.join().indexOf("213,2,110,103,223"))
    fail("self-test", "AES gave a wrong answer on this board; flash it again");
}
