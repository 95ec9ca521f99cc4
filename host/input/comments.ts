import { QUOTED } from "./quoted.js";

/** An escaped string that has lost its quotes, in which `#` and `/` are bytes. */
const ESCAPED_WORD = /\\x[\da-f]\S*/;
const COMMENT = /\/\*[^]*?(?:\*\/|$)|(?:#|(?<![\w+/])\/\/)(?!\S{0,64}\\x).*/;
const KEPT_OR_COMMENT = new RegExp(`(${QUOTED.source}|${ESCAPED_WORD.source})|${COMMENT.source}`, "gi");

/** What comes with copying: marks of no width, and a terminal's colours. */
// eslint-disable-next-line no-control-regex
const INVISIBLE = /[\ufeff\u200b\u200e\u200f]|\x1b\[[\d;]*[mJK]/g;

/** Text without its `#`, `//` and C comments, or the invisible characters that come with copying. Lines stay put. */
export function withoutComments(text: string): string {
  return text
    .replace(INVISIBLE, "")
    .replace(KEPT_OR_COMMENT, (found, kept?: string) => kept ?? found.replace(/[^\r\n]+/g, " "));
}
