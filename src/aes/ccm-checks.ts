import { lengthOf } from "../base/bytes.js";
import { fail } from "../base/fail.js";

/** Refuses what SP 800-38C appendix A.1 does not allow. Gives the plaintext's length; `opening` takes off the tag. */
export function ccmLength(nonce: Uint8Array, data: Uint8Array, tagLength: number, opening?: boolean): number {
  const lengthBytes = 15 - lengthOf(nonce);
  if (lengthBytes < 2 || lengthBytes > 8) fail("nonce", `a CCM nonce is 7 to 13 bytes, not ${nonce.length}`);
  if ([4, 6, 8, 10, 12, 14, 16].indexOf(tagLength) < 0) {
    fail("tag", `a CCM tag length is 4, 6, 8, 10, 12, 14 or 16, not ${Number(tagLength)}`);
  }
  const length = lengthOf(data) - (opening ? tagLength : 0);
  if (length < 0) fail("auth", "the sealed message is shorter than its tag");
  if (length >= Math.pow(256, lengthBytes)) {
    fail("length", `a ${nonce.length}-byte nonce allows messages below ${256 ** lengthBytes} bytes, not ${length}`);
  }
  return length;
}
