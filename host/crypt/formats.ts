// Bytes to and from hex and base64, as streams.
import { lineOf } from "../input/doubt.js";
import { messageOf } from "../system/errors.js";
import { base64Text } from "./base64-text.js";
import { pastedText } from "./pasted-text.js";
import { createReader, type Chunks } from "./reader.js";
import { TextError, textPieces } from "./text-pieces.js";

export const FORMATS = ["raw", "hex", "base64"] as const;
export type Format = (typeof FORMATS)[number];

/** Bytes on a line, which make the 64 columns that `openssl enc -a` writes and reads. */
const LINE_BYTES = { hex: 32, base64: 48 };
const LINES_AT_ONCE = 1024;

/** The bytes that an input spells. Errors start with its name and the line. */
export async function* decoded(source: Chunks, format: Format, name: string): Chunks {
  if (format === "raw") return yield* source;
  const text = format === "hex" ? pastedText() : base64Text();
  let line = 1;
  function located(step: () => Uint8Array[]): Buffer {
    try {
      return Buffer.concat(step());
    } catch (error) {
      throw new TextError(`${name}:${lineOf(error) ?? line}: ${messageOf(error)}`, { cause: error });
    }
  }
  for await (const pieces of textPieces(source)) {
    yield located(() =>
      pieces.map((piece) => {
        if (piece.text) line = piece.line;
        return text.take(piece);
      }),
    );
  }
  yield located(() => [text.end()]);
}

export async function* encoded(source: Chunks, format: Format): Chunks {
  if (format === "raw") return yield* source;
  const reader = createReader(source);
  for (let bytes: Buffer; (bytes = await reader.read(LINE_BYTES[format] * LINES_AT_ONCE)).length;) {
    yield Buffer.from(bytes.toString(format).replace(/.{1,64}/g, "$&\n"), "latin1");
  }
}
