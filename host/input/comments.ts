/** Text without its `#`, `//` and C comments, or the invisible characters that come with copying. Lines stay put. */
export function withoutComments(text: string): string {
  return text
    .replace(/\/\*[^]*?(\*\/|$)|(#|(?<![\w+/])\/\/).*/g, (comment) => comment.replace(/[^\r\n]+/g, " "))
    .replace(/[\ufeff\u200b\u200e\u200f]/g, "");
}
