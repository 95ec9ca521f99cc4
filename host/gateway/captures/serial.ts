// The bytes of a serial link as they were on the wire: frames, and between them whatever the board printed.
import { identityIn } from "../../../src/transport/link/channel.js";
import { HEADER, MAX_MESSAGE, TAG, VERSION_1 } from "../../../src/transport/link/format.js";
import { deframer, FLAG } from "../../../src/transport/link/framing.js";
import { fromUtf8 } from "../../../src/transport/utf8.js";
import { join } from "../../../src/transport/words.js";
import { carriesMessage } from "../../results/frame-results.js";
import { faultIn, OTHER, problem, type ByteReader, type Finding, type Heard } from "./heard.js";

/** With every byte stuffed, the check sequence's too. */
const LONGEST_STUFFED = 2 * (HEADER + MAX_MESSAGE + TAG + 2);
const LINE_FEED = 10;
const LONGEST_FAULT_LINE = 40;

/** Whether a console could have printed this. Noise on the line, a frame's counter or its tag all but rule it out. */
function isText(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte > 6) && (bytes.every((byte) => byte < 128) || !!fromUtf8(bytes));
}

/** One stretch of a text file in 65,536 between two tildes has a good check sequence, so that alone proves nothing. */
function provesLink(frame: Uint8Array): boolean {
  const asUtf16 = (parity: number): boolean => frame.every((byte, at) => at % 2 !== parity || !byte);
  return !!identityIn(frame) && !isText(frame) && !asUtf16(0) && !asUtf16(1);
}

interface SerialReader extends ByteReader {
  /** Whether the last bytes seem to be the start of a frame. */
  withinFrame(): boolean;
}

/** `onLink` is called for each frame that shows the bytes to be a link's. */
export function serialReader(onHeard: (heard: Heard) => void, onLink?: () => void): SerialReader {
  const stretch = new Uint8Array(LONGEST_STUFFED);
  let [length, offset] = [0, 0];
  let frame: Uint8Array | undefined;
  let recent: number[] = [];
  const deframe = deframer(
    (found) => (frame = found),
    () => undefined,
  );

  function emit(finding: Finding, back = length): void {
    onHeard({ ...finding, place: `byte ${offset - back}` });
  }

  function unframed(reason: string): Finding {
    // A capture starts at any moment, so what stands before the first flag is no loss.
    return length === offset || isText(stretch.subarray(0, length)) ? OTHER : problem(reason);
  }

  function closeStretch(): void {
    const packet = join([FLAG], join(stretch.subarray(0, length), [FLAG]));
    frame = undefined;
    if (length <= stretch.length) deframe(packet);
    if (!frame) return emit(unframed("a frame was lost: it is cut short, too long, or fails its check sequence"));
    if (provesLink(frame)) onLink?.();
    emit(identityIn(frame) && !carriesMessage(frame) ? OTHER : { kind: "packet", packet });
  }

  function watchForFault(byte: number): void {
    if (recent.push(byte) > 2 * LONGEST_FAULT_LINE) recent = recent.slice(-LONGEST_FAULT_LINE);
    if (byte !== LINE_FEED) return;
    const code = faultIn(String.fromCharCode(...recent));
    if (code) emit({ kind: "fault", code }, 0);
    recent = [];
  }

  return {
    take(bytes): void {
      for (const byte of bytes) {
        if (byte === FLAG && length) closeStretch();
        if (byte === FLAG) length = 0;
        else if (length++ < stretch.length) stretch[length - 1] = byte;
        watchForFault(byte);
        offset++;
      }
    },
    withinFrame: () =>
      length < Math.min(offset, stretch.length) &&
      (stretch[0] & 0xc0) === VERSION_1 &&
      !isText(stretch.subarray(0, length)),
    end: () => (length ? emit(unframed("the capture ends within a frame")) : undefined),
  };
}
