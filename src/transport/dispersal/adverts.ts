import { fail } from "../../base/fail.js";
import { FLAGS } from "../bthome/format.js";
import { join, wordBytes } from "../words.js";
import {
  COMPANY_HIGH,
  COMPANY_LOW,
  LONGEST_DISPERSED,
  MANUFACTURER_DATA,
  SHARE_HEADER,
  SHARE_VERSION_1,
  shareNonce,
  sharesNeeded,
} from "./format.js";
import type { Burst } from "./schedule.js";
import { shareAt } from "./split.js";

/** With the 16 that the longest message needs, every index still fits its byte. */
const MOST_SPARE = 240;

/** Gives a function from a long message to its adverts. It takes a counter only once the message fits. */
export function burstBuilder(
  seal: (nonce: Uint8Array, message: Uint8Array) => Uint8Array,
  address: Uint8Array,
  nextCounter: () => number,
  spare?: number,
): (message: number[]) => Burst {
  if (spare !== undefined && (spare !== (spare & 255) || spare > MOST_SPARE))
    fail("spare", `spare is a whole number of shares from 0 to ${MOST_SPARE}`);
  return (message) => {
    const length = message.length;
    const excess = length - LONGEST_DISPERSED;
    if (excess > 0) fail("size+" + excess, `the message is ${excess} over the ${LONGEST_DISPERSED} bytes of shares`);
    const counter = wordBytes([nextCounter()]);
    const sealed = seal(shareNonce(address, counter), new Uint8Array(message));
    const needed = sharesNeeded(length);
    return {
      count_: needed + (spare === undefined ? needed : spare),
      advert_(index): Uint8Array {
        const share = shareAt(sealed, needed, index);
        const element = [3 + SHARE_HEADER + share.length, MANUFACTURER_DATA, COMPANY_LOW, COMPANY_HIGH];
        const start = FLAGS.concat(element, SHARE_VERSION_1, address[5]);
        return join(join(start, counter), join([length, index], share));
      },
    };
  };
}
