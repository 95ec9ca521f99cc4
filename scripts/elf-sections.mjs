// Reads a relocatable ARM ELF file into the form that host/toolchain/bundler/native/link.ts takes.
import { createHash } from "node:crypto";

const [SYMBOL_TABLE, NO_BITS, RELOCATIONS] = [2, 8, 9];
const [RELATIVE_WORD, THUMB_CALL] = [3, 10];

function headersOf(file) {
  const headers = Array.from({ length: file.readUInt16LE(48) }, (_, index) => {
    const field = (number) => file.readUInt32LE(file.readUInt32LE(32) + 40 * index + 4 * number);
    const [nameAt, type, , , offset, size, , applies, align] = [0, 1, 2, 3, 4, 5, 6, 7, 8].map(field);
    return { nameAt, type, size, applies, align, bytes: file.subarray(offset, offset + size) };
  });
  const names = headers[file.readUInt16LE(50)].bytes.toString("latin1");
  return headers.map((header) => ({ ...header, name: names.slice(header.nameAt).split("\0")[0] }));
}

/** Where a section refers to others: at which offset, to which section, and how far into that. */
function linksOf(headers, index) {
  const { name, bytes } = headers[index];
  const symbols = headers.find(({ type }) => type === SYMBOL_TABLE).bytes;
  const table = headers.find(({ type, applies }) => type === RELOCATIONS && applies === index)?.bytes ?? [];
  return Array.from({ length: table.length / 8 }, (_, entry) => {
    const [at, info] = [table.readUInt32LE(8 * entry), table.readUInt32LE(8 * entry + 4)];
    const [value, target] = [symbols.readUInt32LE(16 * (info >> 8) + 4), symbols.readUInt16LE(16 * (info >> 8) + 14)];
    if (!target) throw new Error(`${name} uses a symbol that none of its sources defines`);
    if ((info & 255) === RELATIVE_WORD) return { at, target, plus: value + bytes.readInt32LE(at), call: false };
    // An assembler leaves a call that is still to be linked pointing at itself.
    if ((info & 255) === THUMB_CALL && bytes.readUInt32LE(at) === 0xfffef7ff)
      return { at, target, plus: value & ~1, call: true };
    throw new Error(`${name} has a relocation of type ${info & 255}, which position-independent code should not need`);
  });
}

/**
 * Every section that the entry reaches. Each is named by its symbol and a digest of all that it holds and reaches, so
 * two entries have a name in common just where they can share the code.
 */
export function sectionsOf(file) {
  const headers = headersOf(file);
  const sections = {};
  const names = new Map();
  function add(index) {
    if (names.has(index)) return names.get(index);
    const { name, type, size, align, bytes } = headers[index];
    const links = linksOf(headers, index).map(({ at, target, ...link }) => [
      at,
      { ...(target !== index && { to: add(target) }), ...link },
    ]);
    const content = type === NO_BITS ? { zeros: size } : { code: bytes.toString("base64") };
    const section = { align, ...content, links: Object.fromEntries(links) };
    const digest = createHash("sha256").update(JSON.stringify(section)).digest("hex").slice(0, 8);
    names.set(index, `${name.split(".")[2]} ${digest}`);
    sections[names.get(index)] = section;
    return names.get(index);
  }
  return { entry: add(headers.findIndex(({ name }) => name === ".text.entry")), sections };
}
