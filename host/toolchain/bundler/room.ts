import type { BoardProfile, Firmware } from "../../../src/hal/profile.js";

/** The key files, two counter files while one replaces the other, and their headers. */
const RESERVED = 4096;

/** The bytes that a program and its files may take on this board. */
export function roomOn(board: BoardProfile): number {
  if (board.runtime === "avr") return board.storage;
  // Kaluma parses the whole program into its heap, and must leave as much again to run it.
  if (board.runtime === "kaluma") return board.variables / 2;
  return board.storage - RESERVED;
}

export function checkRoom(firmware: Firmware): Firmware {
  const { size, board } = firmware;
  const room = roomOn(board);
  if (size > room)
    throw new Error(
      `the firmware is ${size} bytes, ${size - room} more than the ${room} that ${board.name} has room for`,
    );
  return firmware;
}

export function firmwareSummary({ board, transport, backend, size, ciphersOnly_ }: Firmware): string {
  const room = roomOn(board);
  const kind = [ciphersOnly_ ? "ciphers only" : transport, backend ? `${backend} back end` : "C kernel"].join(", ");
  return `${board.title}, ${kind}: ${size} of ${room} bytes (${Math.ceil((size / room) * 100)}%)`;
}
