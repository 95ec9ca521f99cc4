// What logs, consoles and people write before the bytes on a line.

const TIME = String.raw`(?:[01]?\d|2[0-3]):[0-5]\d:[0-5]\d`;
const FRACTION = String.raw`(?:[.,]\d{3}(?:\d{3}){0,2}|\.\d{1,9})`;
const DATE = String.raw`(?:(?:19|20)\d\d([-/.])[01]\d\1[0-3]\d|\d\d?([/.])\d\d?\2(?:19|20)\d\d|(?:[A-Z][a-z]{2} )?[A-Z][a-z]{2} +\d\d?(?= ${TIME}))`;
const CLOCK = String.raw`${TIME}${FRACTION}?(?:Z|[+-]\d\d:?\d\d| ?[AP]M| UTC)?`;
const END = String.raw`"?(?:\s*(?:->|[>|])|:?(?=[\s,;]|$))`;

/** A time stamp that cannot be hex: it has a date, a fraction, a unit or the serial monitor's arrow. */
const STAMP = new RegExp(
  String.raw`^"?(?:${DATE}(?:(?:T|,? +)${CLOCK})?|${TIME}(?=[.Z]|,\d{3}\s|\s*(?:->|[>|]|[AP]M))${FRACTION}?(?:Z|[+-]\d\d:?\d\d| ?[AP]M)?|\d+\.(?:\d{3}|\d{6})|\d{9,10}\.\d+|\d+ ?ms)${END}`,
);
/** One that can: a bare time of day, or the seconds or milliseconds since 1970. */
const BARE_STAMP = new RegExp(String.raw`^"?(${TIME}|1[5-9]\d{8}(?:\d{3})?)"?:?[\s,;]+(?=(\S+))`);

/** A log's level and source, a prompt, or the `=` before Espruino's answer. */
const MARK =
  /^(?:(?:\[(?!0x|[\da-f]{2}(?: [\da-f]{1,2})*\]|[\d ]+ \d+\])[^\][,]*\])+:?(?=\s*[^\s);,.])|[EWIDV] \(\d+\) \w+:|-> |=>|>+|=(?!=)|[,;|]|- )/i;
const WITH_SIGN = /^(?:"[^"]*"|'[^']*'|[\p{L}_(/](?:[^:={}"']|::)*?)\s*(?:=>|->|:=|:(?!:)|=)/u;
const WITHOUT_SIGN = /^\p{L}[\p{L}_]+\s+(?=[\w"'[{\\])/u;
/** A label that held this would hide bytes. */
export const HOLDS_BYTES =
  /(?<![\w-])(?:0x)?(?:(?=[a-f]*\d)[\da-f]{6,}|[\da-f]{2}(?:[ ,.-]+(?:0x)?[\da-f]{1,2}){2,})(?![\w-])/i;

/** No head is longer, and a line may be. */
const LONGEST_HEAD = 400;

export interface Head {
  length: number;
  /** Its words, without time stamps and marks. */
  label: string;
}

/** Whether this is a word, rather than hex with a slip in it. */
function isWord(text: string): boolean {
  return /^(data|adv|dec|code)$/i.test(text.trim()) || (text.match(/[^\P{L}a-fA-F]/gu)?.length ?? 0) > 1;
}

function signedLabel(text: string): string | undefined {
  const label = WITH_SIGN.exec(text)?.[0];
  if (!label || HOLDS_BYTES.test(label)) return undefined;
  const name = label.slice(0, -1);
  const spaced = /^\s/.test(text.slice(label.length));
  if (!label.endsWith(":") || /^["']/.test(name) || isWord(name) || (spaced && /[^\da-f\s]/i.test(name))) return label;
  if (spaced && /^([a-f]{2})+$/i.test(name) && !text.slice(label.length).includes(":")) {
    throw new Error("the first word could be a label or bytes; take it out, or take out its colon");
  }
  return undefined;
}

function labelIn(text: string): string | undefined {
  const word = WITHOUT_SIGN.exec(text)?.[0];
  const counted = /^\d+ bytes?\b[^:=\d]*[:=]/i.exec(text)?.[0];
  return signedLabel(text) ?? counted ?? (word && isWord(word) ? word : undefined);
}

function bareStamp(text: string, inLog: boolean): string | undefined {
  const [found, stamp, next] = BARE_STAMP.exec(text) ?? [];
  if (!found || /^["']?([^\da-f"']|\w*[g-wyz])/i.test(next)) return found;
  const withColons = stamp.includes(":");
  if (withColons && !/^[\da-f]{2}:/i.test(next)) return found;
  // Groups of one size are hex, and so are an advert's flags.
  if (stamp.startsWith("02:01") || (next.length <= stamp.length && (withColons || next.length > 2) && !inLog)) {
    return undefined;
  }
  if (inLog) return found;
  throw new Error("the first group could be a time stamp or bytes; take it out, or join it to the next");
}

/** The length of the time stamp that starts a line of a log of packets. */
export function stampLength(line: string): number {
  return (STAMP.exec(line)?.[0] ?? bareStamp(line, true) ?? "").length;
}

/** Measures all that stands before a line's bytes. Its strings must be masked. */
export function headOf(line: string, inLog = false): Head {
  const head = { length: 0, label: "" };
  while (head.length < LONGEST_HEAD) {
    const text = line.slice(head.length, head.length + LONGEST_HEAD);
    const mark = /^\s+/.exec(text)?.[0] ?? STAMP.exec(text)?.[0] ?? bareStamp(text, inLog) ?? MARK.exec(text)?.[0];
    const found = mark ?? labelIn(text);
    if (!found) break;
    head.length += found.length;
    if (!mark) head.label += found;
  }
  return head;
}
