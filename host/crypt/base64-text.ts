import type { TextFormat } from "./text-pieces.js";

const ARMOUR = /^\s*-----(BEGIN|END) [A-Z\d ]+-----\s*$/;
/** Two slashes are also base64, so they start a comment only as a word of their own. */
const COMMENT = /#|(?<!\S)\/\/(?=\s+\S)/;

/** Decodes a last group of two or three digits. Its spare bits are zero unless digits are missing. */
function lastGroup(digits: string): Buffer {
  const bytes = Buffer.from(digits, "base64");
  if (bytes.toString("base64url") !== digits.replaceAll("+", "-").replaceAll("/", "_")) {
    throw new Error("the base64 is not whole: digits are missing or extra");
  }
  return bytes;
}

/** Base64 in either alphabet, padded or not, wrapped or not, perhaps as several padded strings one after another. */
export function base64Text(): TextFormat {
  let held = "";
  let commentLine = 0;

  function takeWord(word: string): Buffer[] {
    return word.split(/(=+)/).map((part) => {
      const padding = part.startsWith("=");
      const digits = padding ? held : held + part;
      const whole = padding ? digits.length : digits.length & ~3;
      held = digits.slice(whole);
      return padding ? lastGroup(digits) : Buffer.from(digits.slice(0, whole), "base64");
    });
  }

  return {
    take({ text, line }): Uint8Array {
      if (line === commentLine || ARMOUR.test(text)) return Buffer.alloc(0);
      const comment = text.search(COMMENT);
      if (comment >= 0) commentLine = line;
      const content = (comment < 0 ? text : text.slice(0, comment)).replace(/["'“”‘’]/g, " ").trim();
      if (/[^\w+/=\s-]/.test(content)) throw new Error("there is a character that is not a base64 digit");
      const parts = content.split(/\s+/).flatMap((word, index) => {
        // The words of a title are base64 digits too, but seldom come in fours.
        if (index && held) throw new Error("there is a space inside a group of four base64 digits");
        return takeWord(word);
      });
      return parts.length === 1 ? parts[0] : Buffer.concat(parts);
    },
    end: () => lastGroup(held),
  };
}
