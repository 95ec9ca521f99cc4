// What `flash --updatable` puts on a board: the loader, and the slots with a first image.
import { generateKeyPairSync, type KeyObject } from "node:crypto";
import type { Firmware } from "../../../src/hal/profile.js";
import {
  CAUSE_AT,
  FIRST_SLOT_AT,
  IMAGE_AT,
  IMAGE_HEADER,
  INSTALLER_KEY_AT,
  LENGTH_AT,
  PINNED_KEY_AT,
  SLOTS_FILE,
  TARGET_AT,
  VERIFIER_AT,
} from "../../../src/transport/update/format.js";
import { link, readUnit } from "../bundler/native/link.js";
import { withNotes } from "../bundler/notes.js";
import { checkRoom } from "../bundler/room.js";
import { rawKey, signImage, targetOf, type Image, type Program } from "./image.js";
import { slotSizeOn } from "./room.js";

export function slotsFileFor(first: Program | Image, pinned: KeyObject): Uint8Array {
  // A board verifies whatever it runs. So a program that nobody has signed is signed by a key that is then forgotten.
  const installer = generateKeyPairSync("ed25519").privateKey;
  const image = "bytes" in first ? first : signImage(first, 0, installer);
  const file = new Uint8Array(FIRST_SLOT_AT + 2 * slotSizeOn(first.board)).fill(255);
  file.set(rawKey(pinned), PINNED_KEY_AT);
  file.set(targetOf(first), TARGET_AT);
  file.set(rawKey(installer), INSTALLER_KEY_AT);
  // Through a view, which throws if the verifier ever outgrows its room.
  file.subarray(VERIFIER_AT, FIRST_SLOT_AT).set(link([readUnit("ed25519")], () => false).bytes);
  // Ready, tried and confirmed: `flash` runs a trial of its own.
  file.fill(0, FIRST_SLOT_AT, FIRST_SLOT_AT + CAUSE_AT);
  file.set(image.bytes, FIRST_SLOT_AT + IMAGE_AT);
  return file;
}

/** The program in the first slot, if this firmware is a loader. */
export function firstProgramOf({ files }: Firmware): string | undefined {
  if (!files[SLOTS_FILE]) return undefined;
  const image = Buffer.from(files[SLOTS_FILE]).subarray(FIRST_SLOT_AT + IMAGE_AT);
  return image.toString("latin1", IMAGE_HEADER, IMAGE_HEADER + image.readUInt32LE(LENGTH_AT));
}

/**
 * Firmware that runs this program, and later any newer one that `pinned` has signed. An unsigned one is version 0.
 * Its places are the program's.
 */
export async function updatableFirmware(
  first: (Program | Image) & Pick<Firmware, "places_">,
  pinned: KeyObject,
): Promise<Firmware> {
  const { board, transport } = first;
  const file = slotsFileFor(first, pinned);
  const { bundleLoader } = await import("../bundler/loader.js");
  const code = await bundleLoader({ board, transport, backend: "thumb", tables: "ram" });
  const needs = { bindKey: transport === "advert", linkKeys: true };
  const [files, size] = [{ [SLOTS_FILE]: file }, code.length + file.length];
  return withNotes(checkRoom({ board, transport, backend: "thumb", code, files, needs, size }), {
    locks_: true,
    places_: first.places_,
  });
}
