// Where the fields lie in a packet.
import type { Result } from "../host/results/result.js";
import { SHARE_HEADER, SHARE_VERSION_1 } from "../src/transport/dispersal/format.js";
import { HEADER, TAG } from "../src/transport/link/format.js";

export interface Field {
  name: "header" | "ciphertext" | "counter" | "tag" | "share" | "bytes";
  /** In bytes, from the start of the packet. */
  offset: number;
  hex: string;
}

const COUNTER = 4;
const ADVERT_TAG = 4;

/** Each field, and the offset at which it ends. */
function layoutOf({ counter, device, raw = "" }: Result, length: number): [Field["name"], number][] {
  // A result has a counter only if the receiver could take the packet apart.
  if (counter === undefined) return [["bytes", length]];
  if (device !== undefined) {
    return [
      ["header", HEADER - COUNTER],
      ["counter", HEADER],
      ["ciphertext", length - TAG],
      ["tag", length],
    ];
  }
  if (parseInt(raw.slice(0, 2), 16) === SHARE_VERSION_1) {
    return [
      ["header", 2],
      ["counter", 2 + COUNTER],
      ["header", SHARE_HEADER],
      ["share", length],
    ];
  }
  return [
    ["header", 1],
    ["ciphertext", length - COUNTER - ADVERT_TAG],
    ["counter", length - ADVERT_TAG],
    ["tag", length],
  ];
}

/** The fields of a result's packet, in the order sent. Empty ones are left out. */
export function fieldsOf(result: Result): Field[] {
  const { raw = "" } = result;
  return layoutOf(result, raw.length / 2)
    .map(([name, end], index, layout) => {
      const offset = index ? layout[index - 1][1] : 0;
      return { name, offset, hex: raw.slice(offset * 2, end * 2) };
    })
    .filter(({ hex }) => hex);
}
