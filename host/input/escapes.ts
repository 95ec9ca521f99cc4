// Strings in which a character is a byte, as Python, MicroPython, C, JavaScript and JSON escape them.
import { settle, type Fits } from "./doubt.js";
import { parseHex } from "./hex.js";

const NAMED: Record<string, string> = { a: "\x07", b: "\b", t: "\t", n: "\n", v: "\v", f: "\f", r: "\r" };
const ESCAPE = /\\(?:x([\dA-Fa-f]{1,2})|u([\dA-Fa-f]{4})|([0-7]{1,3})|(.?))/g;
const ONE_PREFIX = /^\\x([\da-f]{2}){2,}$/i;

/** No tool escapes a letter or a digit, so text that does was written as hex. */
const ESCAPED_PRINTABLE = /\\x(3\d|[46][\da-f]|[57][\da])/i;

function characterOf(_escape: string, hex?: string, unicode?: string, octal?: string, other = ""): string {
  const digits = hex ?? unicode ?? octal;
  if (digits) {
    const code = parseInt(digits, octal ? 8 : 16);
    if (code > 255) throw new Error("the string has an escape that is over 255, so it is not a byte");
    return String.fromCharCode(code);
  }
  if (/["'\\/?]/.test(other)) return other;
  if (other in NAMED) return NAMED[other];
  throw new Error("the string has an escape that is unknown or cut short");
}

export function binaryBytes(binary: string): Uint8Array {
  return new Uint8Array(binary.length).map((_, at) => binary.charCodeAt(at));
}

function unescaped(body: string): Uint8Array {
  if (/[^\t -\x7f]/.test(body)) {
    throw new Error("the string has a character that could be one byte or several of UTF-8; write it with \\x");
  }
  return binaryBytes(body.replace(ESCAPE, characterOf));
}

/** A literal that was copied out of JSON has every backslash twice. */
function pythonBytes(body: string, fits?: Fits): Uint8Array {
  if (/^([\da-f]{2})+$/i.test(body)) {
    const doubt = `the literal could be ${body.length} characters, or ${body.length / 2} bytes that hexlify wrote`;
    const choice = "take away its b for hex, or write its first character with \\x";
    return settle([unescaped(body), parseHex(body)], fits, `${doubt}; ${choice}`);
  }
  const doubled = body.replace(/\\[\\"]/g, "").includes("\\") ? 0 : body.match(/\\\\x[0189a-f][\da-f]/g)?.length;
  if (!doubled) return unescaped(body);
  const fromJson = unescaped(body.replace(/\\([\\"])/g, "$1"));
  const doubt = "two backslashes could be a byte, or JSON's way to write one; keep JSON's quotes, or write \\x5c";
  return doubled > 1 ? fromJson : settle([unescaped(body), fromJson], fits, doubt);
}

/** PostgreSQL writes one `\x` before all of the digits. */
function hasOnePrefix(body: string): boolean {
  return ONE_PREFIX.test(body) && (body.length >= 12 || ESCAPED_PRINTABLE.test(body));
}

/** Reads a string with its quotes. Everything between them is bytes. */
export function quotedBytes(quoted: string, fits?: Fits): Uint8Array {
  if (/^b/i.test(quoted)) return pythonBytes(quoted.slice(2, -1), fits);
  const body = quoted.slice(1, -1);
  return hasOnePrefix(body) ? parseHex(body) : unescaped(body);
}

/** How many separators there are, if every byte is escaped and the same one stands between each two. */
function separatorsIn(lines: string[]): number {
  const text = lines.join("\n");
  const gaps = lines.flatMap((line) =>
    line
      .replace(/[,;]$/, "")
      .split(/\\x[\da-f]{1,2}/i)
      .slice(1, -1),
  );
  const alike = gaps.every((gap) => gap === gaps[0]) && /^[\s,;:–-]+$/.test(gaps[0] ?? "");
  const onlyEscapes = !/[^\s,;:–-]/.test(text.replace(/\\x[\da-f]{1,2}/gi, ""));
  return alike && onlyEscapes && text.startsWith("\\") ? gaps.length : 0;
}

/** Reads an escaped string that has lost its quotes, perhaps wrapped. */
export function unquotedBytes(text: string): Uint8Array {
  const lines = text.split("\n").flatMap((line) => line.trim() || []);
  const body = lines.join("");
  const separators = separatorsIn(lines);
  const isList = separators > 2 || (separators > 0 && ESCAPED_PRINTABLE.test(body));
  if (hasOnePrefix(body) || isList) return parseHex(lines.join(" "));
  const edged = lines.some((line) => /^(#|\/\/|b?["']|\w{2,}[:=]\\)|[,;]$/.test(line));
  if (separators || edged || /\s/.test(body) || ONE_PREFIX.test(body)) {
    throw new Error(
      "the characters beside the escapes could be bytes, or only separators and marks; " +
        "put the whole string in quotes to keep them, or take them out",
    );
  }
  return unescaped(body);
}
