// Byte stuffing in the manner of RFC 1662.
import { view } from "../../base/bytes.js";
import { checkSequence, fcs, GOOD_FCS } from "../fcs.js";
import { part } from "../words.js";
import { HEADER, MAX_MESSAGE, TAG } from "./format.js";

export const FLAG = 0x7e;
const ESCAPE = 0x7d;
export const XON = 0x11;
export const XOFF = 0x13;

/** Ctrl-C and DLE act on an Espruino console, and XON and XOFF on flow control. */
const RESERVED = /*#__PURE__*/ new Uint8Array([FLAG, ESCAPE, 0x03, 0x10, XON, XOFF]);

/** A frame as it goes on the wire: a flag, the stuffed bytes and their check sequence, and a flag. */
export function stuff(frame: Uint8Array): Uint8Array {
  const wire = new Uint8Array(frame.length * 2 + 6);
  let length = 1;
  const put = (byte: number): void => {
    if (RESERVED.indexOf(byte) >= 0) {
      wire[length++] = ESCAPE;
      byte ^= 0x20;
    }
    wire[length++] = byte;
  };
  frame.forEach(put);
  checkSequence(frame).forEach(put);
  wire[0] = wire[length++] = FLAG;
  return view(wire, 0, length);
}

/** Gives a function that takes bytes in any pieces and finds the frames among them, in one fixed buffer. */
export function deframer(
  onFrame: (frame: Uint8Array) => void,
  onDrop: (why: "noise" | "oversize") => void,
): (bytes: Uint8Array) => void {
  const buffer = new Uint8Array(HEADER + MAX_MESSAGE + TAG + 2);
  let length = 0;
  let escaped = 0;
  const take = (byte: number): void => {
    if (byte == FLAG) {
      const found = length;
      const aborted = escaped;
      length = escaped = 0;
      if (found > buffer.length) onDrop("oversize");
      else if (found > 2 && !aborted && fcs(view(buffer, 0, found)) == GOOD_FCS) onFrame(part(buffer, 0, found - 2));
      else if (found) onDrop("noise");
    } else if (byte == ESCAPE) {
      escaped = 0x20;
    } else if (byte != XON && byte != XOFF) {
      if (length < buffer.length) buffer[length] = byte ^ escaped;
      length++;
      escaped = 0;
    }
  };
  return (bytes) => bytes.forEach(take);
}
