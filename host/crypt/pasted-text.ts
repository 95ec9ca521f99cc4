// Bytes in any spelling. Most spellings show only in the whole text, so that is held, unless it is long plain hex.
import { parseBytes } from "../input/bytes.js";
import { withoutComments } from "../input/comments.js";
import { joined } from "../input/numbers.js";
import { LONGEST_LINE } from "../input/packet-line.js";
import { hexText } from "./hex-text.js";
import type { Piece, TextFormat } from "./text-pieces.js";

const NOTHING = new Uint8Array(0);
const MOST_HELD = 4 * 1024 * 1024;

/** Time stamps, which a stream would take for hex. */
const STAMPED = /^\s*(\d\d:\d\d:\d\d|\d{4}-\d\d-\d\d|1\d{9}(\d{3})?)[\s,;]+\S/;

/** A stream that has taken these pieces, and their bytes, if they are hex that it can go on with. */
function streamFrom(pieces: Piece[]): { stream: TextFormat; bytes: Uint8Array } | undefined {
  if (pieces.every(({ text }) => !text || STAMPED.test(text))) return undefined;
  const stream = hexText();
  try {
    return { stream, bytes: joined(pieces.map((piece) => stream.take(piece))) };
  } catch {
    return undefined;
  }
}

export function pastedText(): TextFormat {
  const held: Piece[] = [];
  let length = 0;
  let tried = false;
  let stream: TextFormat | undefined;

  return {
    take(piece): Uint8Array {
      if (stream) return stream.take(piece);
      held.push(piece);
      length += piece.text.length + 1;
      if (length > MOST_HELD) throw new Error(`only plain hex may be over ${MOST_HELD} characters; use that or base64`);
      if (tried || length < LONGEST_LINE / 2) return NOTHING;
      tried = true;
      const begun = streamFrom(held);
      stream = begun?.stream;
      return begun?.bytes ?? NOTHING;
    },
    end(): Uint8Array {
      if (stream) return stream.end();
      const text = held.map(({ text, line }, at) => (at && line !== held[at - 1].line ? "\n" : "") + text).join("");
      const bytes = parseBytes(text);
      // Only a comment that is still open can hide what is put after the text.
      if (!withoutComments(`${text}\n!`).endsWith("!")) throw new Error("a /* comment is never closed");
      return bytes;
    },
  };
}
