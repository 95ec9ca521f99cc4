import { headOf } from "../input/labels.js";
import type { TextFormat } from "./text-pieces.js";

const ARMOUR = /^\s*-----(BEGIN|END) [A-Z\d ]+-----\s*$/;
/** Two slashes are also base64, so they start a comment only as a word of their own. */
const COMMENT = /#|(?<!\S)\/\/(?=\s+\S)/;

const LONGEST_HEAD = 200;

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
  let lastLine = 0;
  let begun = false;

  /** A line without its time stamp, its label, and what Python puts around base64. */
  function undressed(text: string): string {
    const head = /^[^"']*(?:[:>\]]\s*|\s=\s+|^=(?=["']))/.exec(text.slice(0, LONGEST_HEAD))?.[0] ?? "";
    const { length, label } = headOf(`${head}"`);
    if (length < head.length) return text;
    if (label && begun) throw new Error("a label starts a second value; give one value alone");
    return text.slice(head.length).replace(/^\s*b(?=["'])|\\n(?=["']\s*$)/g, "");
  }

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
      const uncommented = comment < 0 ? text : text.slice(0, comment);
      const content = (line === lastLine ? uncommented : undressed(uncommented)).replace(/["'“”‘’]/g, " ").trim();
      lastLine = line;
      begun ||= content !== "";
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
