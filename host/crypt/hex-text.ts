import { DUMP, DUMP_REFUSED } from "../input/bytes.js";
import { withoutComments } from "../input/comments.js";
import { parseHex } from "../input/hex.js";
import type { Piece, TextFormat } from "./text-pieces.js";

const NOTHING = new Uint8Array(0);
const DECLARATION = /^\s*[a-z_][\w\s*:[\]]{0,200}=/i;
const ARRAY_START = /^\s*(?:[a-z_][\w. ]{0,200}\(\s*)?[{[]/i;
/** What may follow an array: its closing marks, and the length that `xxd -i` adds. */
const AFTER_ARRAY = /^[\s);,]*(unsigned int \w+ = \d+;\s*)?$/;
/** Anything else in an escaped string is a byte, and never a separator. */
const ONLY_ESCAPES = /^\s*["']?(\\x[\da-f]{2})*["']?\s*$/i;

/** Hex as `parseHex` takes it, with comments, over any number of lines, in constant memory. */
export function hexText(): TextFormat {
  let place: "start" | "plain" | "array" | "after" = "start";
  /** The mark that opened a comment which is still open. */
  let comment = "";
  let lastLine = 0;
  let escaped = false;

  function uncommented({ text, line }: Piece): string {
    if (comment === "#" && line !== lastLine) comment = "";
    lastLine = line;
    if (!comment && !/[#/]/.test(text)) return text;
    // Which of two marks survive shows what kind of comment, if any, runs on.
    const [plain, nextLine] = withoutComments(`${comment} ${text}\0\n\0`).split("\n");
    comment = nextLine !== "\0" ? "/*" : plain.endsWith("\0") ? "" : "#";
    return comment ? plain : plain.slice(0, -1);
  }

  function begin(text: string): string {
    if (DUMP.test(text)) throw new Error(DUMP_REFUSED);
    const value = text.replace(DECLARATION, "");
    if (value.trim()) place = ARRAY_START.test(value) ? "array" : "plain";
    return value.replace(ARRAY_START, "");
  }

  function checkAfterArray(text: string): void {
    place = "after";
    if (!AFTER_ARRAY.test(text)) throw new Error("there is more after the end of the array");
  }

  return {
    take(piece): Uint8Array {
      let text = uncommented(piece);
      if (place === "start") text = begin(text);
      if (place === "after") {
        checkAfterArray(text);
        return NOTHING;
      }
      if (place !== "array") {
        escaped ||= text.includes("\\");
        if (escaped && !ONLY_ESCAPES.test(text))
          throw new Error("a long string that starts with only \\x must go on so");
        if (/[{}[\]]/.test(text)) throw new Error("an array starts or ends in the middle of other hex");
        return parseHex(text.replace(/["'“”‘’]/g, " "));
      }
      const end = text.search(/[{}[\]]/);
      if (end >= 0) checkAfterArray(text.slice(end).replace(/^[}\]]/, ""));
      return parseHex(`{${end < 0 ? text : text.slice(0, end)}}`);
    },
    end(): Uint8Array {
      if (comment === "/*") throw new Error("a /* comment is never closed");
      if (place === "array") throw new Error("the array is never closed, so it may be cut short");
      return NOTHING;
    },
  };
}
