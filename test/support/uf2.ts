const RP2040_FAMILY = 0xe48bff56;

/** A UF2 file for these bytes, laid out as the format's specification says. `edit` may change each block's fields. */
export function uf2Of(bytes, edit = () => ({})) {
  const total = Math.ceil(bytes.length / 256);
  const blocks = Array.from({ length: total }, (_, index) => {
    const usual = { flags: 0x2000, address: 0x10000000 + 256 * index, size: 256, number: index, total };
    const fields = { ...usual, family: RP2040_FAMILY, ...edit(index) };
    const block = Buffer.alloc(512);
    block.write("UF2\n");
    [0x9e5d5157, ...Object.values(fields)].forEach((word, at) => block.writeUInt32LE(word, 4 + 4 * at));
    block.set(bytes.subarray(256 * index, 256 * index + 256), 32);
    block.writeUInt32LE(0x0ab16f30, 508);
    return block;
  });
  return Buffer.concat(blocks);
}
