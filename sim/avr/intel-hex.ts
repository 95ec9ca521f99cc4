/** Fills `memory` from Intel HEX with 16-bit addresses. Errors give a line's number, never its bytes. */
export function loadIntelHex(text: string, memory: Uint8Array): void {
  for (const [index, line] of text.trim().split(/\r?\n/).entries()) {
    const refuse = (why: string): Error => new Error(`line ${index + 1} of the Intel HEX ${why}`);
    if (!/^:([\da-f]{2}){5,260}$/i.test(line)) throw refuse("is not a record");
    const bytes = Buffer.from(line.slice(1), "hex");
    const [length, address, type] = [bytes[0], bytes.readUInt16BE(1), bytes[3]];
    if (bytes.length !== length + 5 || bytes.reduce((sum, byte) => sum + byte) & 0xff) throw refuse("is damaged");
    if (type === 1) return;
    if (type !== 0) throw refuse(`has type ${type}, which only a program past 64 kB would need`);
    if (address + length > memory.length) throw refuse(`goes past the chip's ${memory.length} bytes`);
    memory.set(bytes.subarray(4, -1), address);
  }
  throw new Error("the Intel HEX is cut off: it has no end record");
}
