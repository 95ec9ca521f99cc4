/** The value of a character that is known to be a hex digit. */
function digitAt(digits: string, at: number): number {
  const code = digits.charCodeAt(at);
  return (code & 15) + (code >> 6) * 9;
}

function bytesOf(digits: string): Uint8Array {
  const bytes = new Uint8Array(digits.length / 2);
  for (let at = 0; at < bytes.length; at++) bytes[at] = digitAt(digits, at * 2) * 16 + digitAt(digits, at * 2 + 1);
  return bytes;
}

/**
 * Reads hex as people write it: either case, with spaces, colons, dashes, 0x, or as a C array. Since the text may be
 * a key, errors give a position and never quote it.
 */
export function parseHex(text: string): Uint8Array {
  if (/^([\da-f]{2})+$/i.test(text)) return bytesOf(text);
  const array = /[{[]([^{}[\]]*)[}\]]\s*\)?\s*[;,]?\s*$/.exec(text);
  const body = (array ? array[1] : text.trim().replace(/^["'“‘](.*)["'”’]$/s, "$1")).replace(/^\(0x\)/i, "");
  const digits = body
    .split(/[\s,;:\-–]+|(?=\\x)/)
    .filter(Boolean)
    .map((group, index) => {
      const bare = group.replace(/^[0\\]x/i, "");
      const place = `group ${index + 1}`;
      if (array && bare === group && /^\d+$/.test(group)) {
        throw new Error(`${place} of the array has no 0x, so it could be decimal or hex`);
      }
      if (!/^[\da-f]+$/i.test(bare)) throw new Error(`${place} has a character that is not a hex digit`);
      if (bare.length === 1 && bare !== group) return "0" + bare;
      if (bare.length % 2) throw new Error(`${place} has an odd number of hex digits (${bare.length})`);
      return bare;
    });
  return bytesOf(digits.join(""));
}
