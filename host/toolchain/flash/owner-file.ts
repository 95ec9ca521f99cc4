// Says which device the board's counter counts for. In 32-bit words: MAGIC, the device's id, its complement.
// Without it, a counter that another keyring had started afresh could pass for the one that an old key left.
import { wordAt, wordBytes } from "../../../src/transport/words.js";

export const OWNER_FILE = "ss.owner";

/** "SSO", then the format's version. */
const MAGIC = 0x014f5353;

export function ownerFile(id: number): Uint8Array {
  return wordBytes([MAGIC, id, ~id]);
}

/** The id in a whole file. */
export function ownerIn(file: Uint8Array | undefined): number | undefined {
  const id = file && wordAt(file, 4);
  return file && Buffer.compare(file, ownerFile(id!)) === 0 ? id : undefined;
}
