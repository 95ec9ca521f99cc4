// Which boards take updates, and how large a program may then be.
import type { BoardProfile } from "../../../src/hal/profile.js";
import { IMAGE_AT, IMAGE_HEADER, PAGE, SIGNATURE } from "../../../src/transport/update/format.js";
import { roomOn } from "../bundler/room.js";
import type { Program } from "./image.js";

/** Set aside for the loader. Boards in the field have the slots that this gives, so it may never change. */
const LOADER_ROOM = 3 * PAGE;

/** Espruino's views end at 64 kB. */
const MOST_PAGES = 7;

export function checkUpdatable({ name, runtime, mapped, page, backends }: BoardProfile): void {
  const reason =
    (runtime !== "espruino" && "it does not run Espruino") ||
    (!mapped && "it cannot run a program where that lies in its Storage") ||
    (backends[0] !== "thumb" && "it cannot be relied on to run the native code that checks a signature") ||
    (page !== PAGE && `its flash pages of ${page / 1024} kB are too large to erase one program and keep another`);
  if (reason) throw new Error(`${name} takes no updates: ${reason}`);
}

/** The bytes of each slot. One more page holds the keys and the verifier. */
export function slotSizeOn(board: BoardProfile): number {
  return Math.min(MOST_PAGES, Math.floor((roomOn(board) - LOADER_ROOM - PAGE) / 2 / PAGE)) * PAGE;
}

function codeRoomOn(board: BoardProfile): number {
  return slotSizeOn(board) - IMAGE_AT - IMAGE_HEADER - SIGNATURE;
}

export function checkFitsSlot(board: BoardProfile, { length }: string): void {
  const room = codeRoomOn(board);
  if (length <= room) return;
  throw new Error(
    `the app is ${length} bytes, ${length - room} more than the ${room} that leave ${board.name} room for its next update`,
  );
}

export function programSummary({ board, transport, code: { length } }: Program): string {
  const room = codeRoomOn(board);
  return `${board.title}, ${transport}, updatable: ${length} of ${room} bytes (${Math.ceil((length / room) * 100)}%)`;
}
