// The two slots, and which of them a board runs.
import { view } from "../../src/base/bytes.js";
import {
  CONFIRMED,
  FIRST_SLOT_AT,
  IMAGE_AT,
  IMAGE_HEADER,
  INSTALLER_KEY_AT,
  KEY_BYTES,
  LENGTH_AT,
  NOT_NEWER,
  PINNED_KEY_AT,
  READY,
  SIGNATURE,
  TARGET_AT,
  TARGET_BYTES,
  TOO_LARGE,
  TRIED,
  VERSION_AT,
  WRONG_TARGET,
  DONE,
} from "../../src/transport/update/format.js";
import { wordAt } from "../../src/transport/words.js";

/** The file that holds the slots. A slot is known by its offset in it. */
export interface SlotsFile {
  /** Its bytes, good until the next change. */
  read_(): Uint8Array;
  /** Throws unless the bytes there are blank. */
  write_(bytes: ArrayLike<number>, offset: number): void;
  /** False, with nothing erased, if these are not whole pages. */
  erase_(offset: number, length: number): boolean;
  verify_(key: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean;
  checksum_(bytes: Uint8Array): number;
}

/** What a board runs. With no `slot_`, neither holds a whole image. */
export interface Choice {
  slot_?: number;
  onTrial_?: boolean;
}

export function slotSize(bytes: Uint8Array): number {
  // To Espruino a quotient is a float, which it does not take for an address.
  return (bytes.length - FIRST_SLOT_AT) >> 1;
}

export function isMarked(bytes: Uint8Array, mark: number): boolean {
  return !!~wordAt(bytes, mark);
}

/** Whether it then reads back. */
export function setMark(file: SlotsFile, mark: number): boolean {
  try {
    file.write_([0, 0, 0, 0], mark);
  } catch {
    // Worn flash. What it holds now decides.
  }
  return isMarked(file.read_(), mark);
}

/** The bytes that a slot's signature covers, by its header. */
export function signedLength(bytes: Uint8Array, slot: number): number {
  return IMAGE_HEADER + wordAt(bytes, slot + IMAGE_AT + LENGTH_AT);
}

export function versionIn(bytes: Uint8Array, slot: number): number {
  return wordAt(bytes, slot + IMAGE_AT + VERSION_AT);
}

/** Why this board takes no image with this header, or `DONE`. */
export function judgeHeader(bytes: Uint8Array, header: Uint8Array, leastVersion: number): number {
  const length = wordAt(header, LENGTH_AT);
  if (view(header, 0, TARGET_BYTES).join() != view(bytes, TARGET_AT, TARGET_BYTES).join()) return WRONG_TARGET;
  if (wordAt(header, VERSION_AT) < leastVersion) return NOT_NEWER;
  // To Espruino, a length of 0 is all the rest of the file.
  return length && length <= slotSize(bytes) - (IMAGE_AT + IMAGE_HEADER + SIGNATURE) ? DONE : TOO_LARGE;
}

/** Whether a slot holds an image for this board, signed by its key. */
export function isAuthentic(file: SlotsFile, slot: number): boolean {
  const bytes = file.read_();
  const image = slot + IMAGE_AT;
  const length = signedLength(bytes, slot);
  return (
    !judgeHeader(bytes, view(bytes, image, IMAGE_HEADER), 0) &&
    file.verify_(
      view(bytes, versionIn(bytes, slot) ? PINNED_KEY_AT : INSTALLER_KEY_AT, KEY_BYTES),
      view(bytes, image, length),
      view(bytes, image + length, SIGNATURE),
    )
  );
}

/** The newest authentic image that is confirmed, or that has not yet had its one trial, which this then spends. */
export function chooseSlot(file: SlotsFile): Choice {
  const bytes = file.read_();
  const slots = [FIRST_SLOT_AT, FIRST_SLOT_AT + slotSize(bytes)];
  let lastResort: number | undefined;
  if (versionIn(bytes, slots[1]) > versionIn(bytes, slots[0])) slots.reverse();
  for (let rank = 0; rank < 2; rank++) {
    const slot = slots[rank];
    if (isMarked(bytes, slot + READY) && isAuthentic(file, slot)) {
      if (isMarked(bytes, slot + CONFIRMED)) return { slot_: slot };
      if (!isMarked(bytes, slot + TRIED) && setMark(file, slot + TRIED)) return { slot_: slot, onTrial_: true };
      // A mark that was torn may fade, after the other slot has been given up.
      lastResort = slot;
    }
  }
  return { slot_: lastResort };
}
