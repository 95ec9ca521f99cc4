import type { Firmware } from "../../../src/hal/profile.js";

/**
 * Attaches what is known about firmware but is no part of it. These members are not enumerable, so that firmware still
 * equals what its signed file gives back, and every member that it lists is signed.
 */
export function withNotes(
  firmware: Firmware,
  notes: Pick<Firmware, "locks_" | "ciphersOnly_" | "places_" | "stored_">,
): Firmware {
  for (const [name, value] of Object.entries(notes)) Object.defineProperty(firmware, name, { value, writable: true });
  return firmware;
}
