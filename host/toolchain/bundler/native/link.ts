// Links the sections that scripts/build-thumb.mjs has compiled, so that a script holds only the code that it can reach.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../../../system/package.js";

/** Code or zeros. Each link is a place in it, by offset, that calls another section or holds the distance to one.
 * With no `to`, that is the section itself. */
interface Section {
  align: number;
  code?: string;
  zeros?: number;
  links: Record<string, { to?: string; plus: number; call: boolean }>;
}

/** An entry of firmware/native/espruino. A section's name is its symbol, a space and a digest. */
export interface Unit {
  entry: string;
  sections: Record<string, Section>;
}

export interface Linked {
  /** All but the S-box, for which every loader adds zeros. */
  bytes: Buffer;
  /** Where the section of this name, or the first of this symbol, lies. */
  offsetOf(name: string): number;
}

const SBOX = "sbox";
/** JavaScript reads or writes these, whether or not the code that is linked does. */
const SEEN_FROM_SCRIPT = [SBOX, "chain"];
const UNDEFINED_INSTRUCTIONS = 0xde00de00;

export function readUnit(name: string): Unit {
  return JSON.parse(readFileSync(join(packageRoot, "firmware/native/espruino/sections", `${name}.json`), "utf8"));
}

function symbolOf(name: string): string {
  return name.split(" ")[0];
}

/** BL, as a little-endian word (ARMv6-M Architecture Reference Manual, A6.7.13). It reaches 4 MB either way. */
function callInstruction(distance: number): number {
  const halfwords = (distance - 4) >> 1;
  return 0xf800f000 | ((halfwords & 0x7ff) << 16) | ((halfwords >> 11) & 0x7ff);
}

/** The first unit's entry is at offset 0. A call to a symbol that `isLeftOut` would fault. */
export function link(units: Unit[], isLeftOut: (symbol: string) => boolean): Linked {
  const sections: Unit["sections"] = Object.assign({}, ...units.map((unit) => unit.sections));
  const reached = new Set(units.map(({ entry }) => entry));
  for (const name of Object.keys(sections)) if (SEEN_FROM_SCRIPT.includes(symbolOf(name))) reached.add(name);
  for (const name of reached) {
    for (const { to = name } of Object.values(sections[name].links)) if (!isLeftOut(symbolOf(to))) reached.add(to);
  }

  const offsets = new Map<string, number>();
  let end = 0;
  for (const name of [...reached].sort((a, b) => +(symbolOf(a) === SBOX) - +(symbolOf(b) === SBOX))) {
    const { align, code = "", zeros = Buffer.byteLength(code, "base64") } = sections[name];
    // What a loader puts after the S-box keeps the alignment that it has after a blob.
    const start = end + (-end & ((symbolOf(name) === SBOX ? 4 : align) - 1));
    offsets.set(name, start);
    end = start + zeros;
  }

  const image = Buffer.alloc(end);
  for (const [name, start] of offsets) {
    image.write(sections[name].code ?? "", start, "base64");
    for (const [at, { to = name, plus, call }] of Object.entries(sections[name].links)) {
      const distance = offsets.get(to)! + plus - (start + +at);
      const word = !offsets.has(to) ? UNDEFINED_INSTRUCTIONS : call ? callInstruction(distance) : distance;
      image.writeInt32LE(word | 0, start + +at);
    }
  }
  const offsetOf = (wanted: string): number =>
    offsets.get(wanted) ?? [...offsets].find(([name]) => symbolOf(name) === wanted)![1];
  const hasSbox = [...reached].some((name) => symbolOf(name) === SBOX);
  return { bytes: hasSbox ? image.subarray(0, offsetOf(SBOX)) : image, offsetOf };
}
