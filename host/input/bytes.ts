// The one reader for bytes that people paste. The text may be a key, so no error quotes it.
import { parseBase64 } from "./base64.js";
import { withoutComments } from "./comments.js";
import { errorAt, type Fits } from "./doubt.js";
import { quotedBytes, unquotedBytes } from "./escapes.js";
import { parseHex } from "./hex.js";
import { headOf, HOLDS_BYTES } from "./labels.js";
import { joined, listBytes, type Base } from "./numbers.js";
import { isLiteral, masked, QUOTED } from "./quoted.js";

export const DUMP = /^0{6,8}:?\s+[\da-f]{2,4}(\s|$)/i;
export const DUMP_REFUSED = "this is a dump with offsets; give the bytes alone, as xxd -p writes them";

/** How Home Assistant and Node wrap bytes in JSON, and what `xxd -i` writes after them. */
const WRAPPING = /"__type":\s*"<class '\w+'>",|"type":\s*"Buffer",|(?<=[;}]\s{0,9})unsigned int \w+ = \d+;/g;
const STATED_LENGTH = /(?<=\s)(?:\((\d+)(?: bytes?)?\)|\[(\d+) bytes?\]|\(?len(?:gth)? ?[:=] ?(\d+)\)?)\s*$/i;
const ARRAY_TYPE = /Uint8|Int8|Buffer|bytes ?\(|bytearray|array ?\(|\bbyte ?\[|\] ?(\w+ ?)?=|\b(const|let|var) /;
const WIDE_TYPE = /(int|float)(16|32|64)(Array|_t)/i;
/** Calls that are open before a value: a constructor, perhaps with the length that Node prints. */
const CALLS = /^\s*(?:(?:new )?[a-z_][\w.]* ?(?:\(\d+\) ?(?=\[)|\[\] ?(?=\{)|\(\s*(?:['"][bB]['"], ?)?)|[(&])*\s*/i;
/** Any other code that leads up to an array's opening. */
const DECLARED = /^\s*(?:[a-z_]|\[\])(?:[^{}[\]\n]|\[\w*\]){0,200}?\s*(?=\{|\[0x|\[[^\]]*,)/i;
const CLOSERS = /^(?:[\s);,]|\.buffer)*/;
const SHORTENED = /\.\.\.|…/;
const MOST_ZEROS = 65536;

export interface Context {
  fits?: Fits;
  /** The text is a line of a log, where a time is likelier than bytes that look like one. */
  inLog?: boolean;
}

const blanked = (text: string): string => text.replace(/[^\n]/g, " ");

/** An object with one member stands for that member's value. */
function unwrapped(text: string): string {
  const plain = text.replace(WRAPPING, blanked);
  const isObject = /^\s*\{\s*("[^"]*"|'[^']*'|[a-z_]*[g-z_]\w*)\s*:\s*[^\s:]/i.test(plain);
  return isObject ? plain.replace("{", " ").replace(/\}(?=[\s,]*$)/, " ") : plain;
}

/** Takes the time stamps and the label off every line. Lines stay put. */
function undressed(text: string, inLog = false): { value: string; label: string } {
  let label = "";
  let begun = false;
  const lines = text.split("\n").map((line, index) => {
    const shape = masked(line);
    const head = headOf(shape, inLog);
    // Without quotes, only a space shows where the bytes of an escaped string begin.
    const length = shape.includes("\\") ? /^.{2,}\s/.exec(shape.slice(0, head.length))?.[0].length : head.length;
    if (length && head.label) {
      if (begun) throw errorAt("\n".repeat(index), index, "a label starts a second value; give one value alone");
      label += head.label;
    }
    const rest = line.slice(length);
    begun ||= /\S/.test(rest);
    return rest;
  });
  if (label && !begun) throw new Error("there is a character that is not a hex digit, and no bytes after it");
  return { value: lines.join("\n"), label };
}

function checkEnd(text: string, from: number, what: string): void {
  const end = from + CLOSERS.exec(text.slice(from))![0].length;
  if (end < text.length) throw errorAt(text, end, `there is more after the end of the ${what}`);
}

function arrayBytes(text: string, start: number, label: string, fits?: Fits): Uint8Array {
  const length = text.slice(start + 1).search(/[{}[\]]/);
  if (length < 0) throw errorAt(text, text.trimEnd().length, "the array is never closed, so it may be cut short");
  const end = start + 1 + length;
  checkEnd(text, /[}\]]/.test(text[end]) ? end + 1 : end, "array");
  const code = label + text.slice(0, start);
  if (WIDE_TYPE.test(code)) throw new Error("the array's elements are wider than bytes; give a Uint8Array of it");
  const body = blanked(text.slice(0, start)) + text.slice(start + 1, end).replace(/\((byte|uint8_t)\)/g, "");
  if (/["']/.test(body)) return listBytes(body.replace(/["']/g, " "), { base: baseIn(label), bracketed: true, fits });
  const base = baseIn(label) ?? (ARRAY_TYPE.test(code) ? "decimal" : undefined);
  return listBytes(body, { base, bracketed: true, fits });
}

/** A variable's name says nothing of how its value is written. */
function baseIn(label: string): Base | undefined {
  if (ARRAY_TYPE.test(label)) return undefined;
  return /\bhex\b/i.test(label) ? "hex" : /\bdec(imal)?\b/i.test(label) ? "decimal" : undefined;
}

/** Reads a string that a call decodes, such as `bytes.fromhex` or the `atob` that Espruino prints. */
function decodedByCall(text: string): Uint8Array | undefined {
  const [, calls, body, encoding = ""] =
    /^\s*((?:\w[\w. ]{0,60}\(){1,4})b?["']([^"'\\]*)["'](?:, ?["'](hex|base64)["'])?[\s);,]*$/.exec(text) ?? [];
  if (!calls) return undefined;
  if (/hex/i.test(calls + encoding)) return parseHex(body);
  return /atob|base64|b64/.test(calls + encoding) ? parseBase64(body) : undefined;
}

/** Reads one escaped string, or several that the language joins. */
function stringBytes(text: string, start: number, fits?: Fits): Uint8Array {
  const parts: string[] = [];
  let end = start;
  for (const { 0: quoted, index } of text.matchAll(QUOTED)) {
    if (index < start) continue;
    const gap = text.slice(end, index);
    // Python's print puts a space between two values.
    if (!/^[\s+\\]*$/.test(gap) || (/^b/i.test(quoted) && parts.length && !/[\n+]/.test(gap))) break;
    parts.push(quoted);
    end = index + quoted.length;
  }
  if (!parts.length) throw errorAt(text, start, "there is other text before the string; give the string alone");
  checkEnd(text, end + (/^, ?["'](latin1|binary)["']/.exec(text.slice(end))?.[0].length ?? 0), "string");
  if (parts.length > 1)
    return joined(parts.map((part) => quotedBytes(part, (bytes) => bytes.length === part.length - 3)));
  const inJson = /^"((?:bytearray\()?b(?:'.*'|\\".*\\")\)?)"$/.exec(parts[0])?.[1];
  return inJson ? valueBytes(inJson.replace(/\\(["\\/])/g, "$1"), "", fits) : quotedBytes(parts[0], fits);
}

/** A string with no escape is hex. Where it is not, its characters may be meant as bytes, or one may be a slip. */
function isOtherString(text: string): boolean {
  const [, , body] = /^(["'])((?:(?!\1).){1,4096})\1[,;]?$/.exec(text.trim()) ?? [];
  return body !== undefined && !/^(\(0x\))?\s*[\da-f]([\da-fx\s,;:.–-]*[\da-f])?\s*$/i.test(body);
}

function valueBytes(text: string, label: string, fits?: Fits): Uint8Array {
  const shape = masked(text);
  if (shape.includes("\\") && !/^[^\\]*"_*"\s*\\\n/.test(shape) && /\\(x[\da-f]|[0-7]|u00)/i.test(shape)) {
    return unquotedBytes(text);
  }
  const cut = shape.search(SHORTENED);
  if (cut >= 0) throw errorAt(text, cut, "bytes were left out at the dots; print them all, as btoa does in Espruino");
  const called = decodedByCall(text);
  if (called) return called;
  const zeros = /^\s*(?:new )?(?:Uint8Array|ArrayBuffer)\((\d+)\)(?:\.buffer)?[\s;,]*$/.exec(text);
  if (zeros && +zeros[1] <= MOST_ZEROS) return new Uint8Array(+zeros[1]);
  const inJson = /^\s*"((?:bytearray\()?b'[^"\\]*'\)?)"[\s,]*$/.exec(text);
  if (inJson) return valueBytes(inJson[1], label, fits);

  const start = CALLS.exec(text)![0].length;
  if (text.match(QUOTED)?.some(isLiteral)) return stringBytes(text, start, fits);
  if (isOtherString(text)) {
    throw new Error("the string has a character that is not a hex digit, so it could be text; write b before it if so");
  }
  if (/[{[]/.test(text.charAt(start)) && !text.startsWith("[]", start)) return arrayBytes(text, start, label, fits);
  const declared = DECLARED.exec(text)?.[0];
  if (declared && !/^[\s\da-f]*$/i.test(declared) && !HOLDS_BYTES.test(declared)) {
    return arrayBytes(text, declared.length, label, fits);
  }
  const bracket = text.search(/[{}[\]]/);
  if (bracket >= 0) throw errorAt(text, bracket, "an array starts or ends in the middle of other hex");
  const tuple = /^(\s*)\(([^()]*,[^()]*)\)\s*$/.exec(text);
  if (tuple) return listBytes(tuple[1] + tuple[2], { base: baseIn(label), bracketed: true, fits });
  const angled = /^\s*<(?:Buffer )?([\da-f\s]*)>\s*$/i.exec(text);
  if (angled) return parseHex(angled[1]);
  return listBytes(text.replace(/["'“”‘’]|\(0x\)/gi, " "), { base: baseIn(label), fits });
}

/**
 * Reads one value: hex, an array, or an escaped string, with the comments, label and time stamps around it. What has
 * two readings is refused, unless only one of them fits.
 */
export function parseBytes(text: string, { fits, inLog }: Context = {}): Uint8Array {
  if (/^[\da-f]+$/i.test(text)) return parseHex(text);
  const plain = withoutComments(text).replace(/\r\n?/g, "\n");
  if (DUMP.test(plain.trimStart()) && !inLog) throw errorAt(plain, plain.search(/\S/), DUMP_REFUSED);
  const stated = STATED_LENGTH.exec(plain);
  const { value, label } = undressed(unwrapped(plain.slice(0, stated?.index)), inLog);
  if (/^text:$|base64|b64/i.test(label)) throw new Error("its label says that it is text or base64, and not hex");
  const bytes = valueBytes(value, label, fits);
  const length = stated && Number(stated.slice(1).join(""));
  if (length !== null && length !== bytes.length) {
    throw new Error(`there are ${bytes.length} bytes, which is not the length written after them`);
  }
  return bytes;
}
