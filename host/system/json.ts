// Where JSON goes wrong. The engine's own message may have no position, and may quote the text, which may hold keys.

// eslint-disable-next-line no-control-regex
const STRING = /"[^"\\\x00-\x1f]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[^"\\\x00-\x1f]*)*"/;
const TOKEN = new RegExp(
  `[ \\t\\r\\n]*(?:(${STRING.source})|(-?(?:0|[1-9]\\d*)(?:\\.\\d+)?(?:[eE][-+]?\\d+)?|true|false|null)|([^]))`,
  "y",
);

type Expected = "value" | "value or end" | "name" | "name or end" | "colon" | "comma or end";

/** The offset of the first token that RFC 8259 does not allow there, or else of the last. */
function errorOffset(text: string): number {
  const closers: string[] = [];
  let expected: Expected = "value";
  let offset = 0;
  TOKEN.lastIndex = 0;
  for (let token = TOKEN.exec(text); token; token = TOKEN.exec(text)) {
    const [, string, scalar, mark] = token;
    offset = TOKEN.lastIndex - 1;
    const wantsValue = expected.startsWith("value");
    if (string && expected.startsWith("name")) expected = "colon";
    else if ((string || scalar) && wantsValue) expected = "comma or end";
    else if ((mark === "{" || mark === "[") && wantsValue) {
      closers.push(mark === "{" ? "}" : "]");
      expected = mark === "{" ? "name or end" : "value or end";
    } else if (mark === ":" && expected === "colon") expected = "value";
    else if (mark === "," && expected === "comma or end" && closers.length) {
      expected = closers.at(-1) === "}" ? "name" : "value";
    } else if (mark && expected.endsWith("end") && mark === closers.pop()) expected = "comma or end";
    else break;
  }
  return offset;
}

/** The line, from 1, at which text that `JSON.parse` refuses stops being JSON. */
export function jsonErrorLine(text: string): number {
  return text.slice(0, errorOffset(text.trimEnd())).split(/\r\n|\r|\n/).length;
}
