// Where the strings in a text are, so that nothing inside one is taken for the text's own punctuation.

const between = (open: string, close: string): string =>
  String.raw`${open}[^${open}${close}\\\r\n]*(?:\\.[^${open}${close}\\\r\n]*)*${close}`;

/** A string on one line, perhaps with Python's `b`. */
export const QUOTED = new RegExp(
  String.raw`(?<![\w\\])[bB]?(?:${['""', "''", "“”", "‘’"].map(([open, close]) => between(open, close)).join("|")})`,
  "g",
);

/** Whether a quoted string spells bytes by its characters, and not by hex digits. */
export function isLiteral(quoted: string): boolean {
  return /^b|\\/i.test(quoted);
}

/** The same text with underscores inside each string that is chosen. Every character keeps its place. */
export function masked(text: string, chosen: (quoted: string) => boolean = isLiteral): string {
  return text.replace(QUOTED, (quoted) => (chosen(quoted) ? `"${"_".repeat(quoted.length - 2)}"` : quoted));
}
