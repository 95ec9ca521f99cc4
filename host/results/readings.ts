import { decodeObjects } from "../../src/transport/bthome/decode.js";
import { toHex } from "../../src/transport/hex.js";
import type { Result } from "./result.js";

/** What a list of BTHome objects adds to a result: its readings, and whatever in it was not understood. */
export function readingsOf(
  objects: Uint8Array,
  triggerBased?: boolean,
): Pick<Result, "readings" | "unread" | "unreadReason"> {
  let unread = "";
  const causes: string[] = [];
  const readings = decodeObjects(
    objects,
    (bytes, why) => {
      unread += toHex(bytes);
      if (!causes.includes(why)) causes.push(why);
    },
    triggerBased,
  );
  return unread ? { readings, unread, unreadReason: causes.join("; ") } : { readings };
}
