// Text as lines, in bounded memory even where one line holds a whole file.
import { LONGEST_LINE } from "../input/packet-line.js";
import { encodingOf } from "../system/read.js";
import { createReader, type Chunks } from "./reader.js";

/** A line, or part of a long one. */
export interface Piece {
  text: string;
  line: number;
}

/** Turns pieces of text into bytes. Its errors name a cause, and never quote the text. */
export interface TextFormat {
  take(piece: Piece): Uint8Array;
  end(): Uint8Array;
}

/** A fault in the input's spelling, rather than in what it says. */
export class TextError extends Error {}

/** Where to cut a long line: after a separator near its end, or else at a multiple of four digits. */
function cutOf(text: string): number {
  let run = text.length;
  while (run && !/[\s,;:"'“‘{[\\–-]/.test(text[run - 1])) run--;
  if (text[run - 1] === "\\") run--;
  return run + Math.max(0, (text.length - run - 8) & ~3);
}

/** Yields the pieces in batches, without line ends or the invisible characters that come with copying. */
export async function* textPieces(source: Chunks): AsyncGenerator<Piece[]> {
  const reader = createReader(source);
  const decoder = new TextDecoder(encodingOf(await reader.peek(2)));
  let line = 1;
  let rest = "";
  for await (const chunk of reader.rest()) {
    const text = rest + decoder.decode(chunk, { stream: true }).replace(/[\ufeff\u200b\u200e\u200f]/g, "");
    // A return at the very end waits, since a line feed may follow it.
    const lines = text.split(/\r\n|\r(?!$)|\n/);
    rest = lines.pop()!;
    const pieces = lines.map((text) => ({ text, line: line++ }));
    if (rest.length > LONGEST_LINE) {
      const cut = cutOf(rest.slice(0, -1));
      pieces.push({ text: rest.slice(0, cut), line });
      rest = rest.slice(cut);
    }
    yield pieces;
  }
  yield [{ text: rest + decoder.decode(), line }];
}
