// What is checked before files are written to a board, and after.
import type { Firmware } from "../../../src/hal/profile.js";
import { roomOn } from "../bundler/room.js";
import type { Files, Identity } from "./attached.js";

export function same(first: Uint8Array | undefined, second: Uint8Array): boolean {
  return first !== undefined && Buffer.compare(first, second) === 0;
}

/** Gives the bytes that are left over. */
export function checkRoomBeside({ board, size }: Firmware, { otherBytes }: Identity): number {
  const spare = roomOn(board) - size - otherBytes;
  if (spare < 0) throw new Error(`the board's other files leave ${-spare} bytes too few; erase some of them`);
  return spare;
}

export function checkFiles(read: Files, wanted: Files, absent: string[] = []): void {
  const wrong = [
    ...Object.keys(wanted).filter((name) => !same(read[name], wanted[name])),
    ...absent.filter((name) => !wanted[name] && read[name]),
  ];
  if (wrong.length) throw new Error(`${wrong.join(" and ")} did not read back as written; run this again`);
}
