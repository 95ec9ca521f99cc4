// What the host knows of a board's keys, whether it has read them or only seen them proved.
import {
  ADVERT_KEY_FILE,
  ADVERT_KEY_SLOT,
  lastKey,
  LINK_KEY_FILE,
  LINK_KEY_SLOT,
} from "../../../src/transport/key-file.js";
import type { Files } from "./attached.js";
import { same } from "./checks.js";

export const SLOTS: Record<string, number> = { [ADVERT_KEY_FILE]: ADVERT_KEY_SLOT, [LINK_KEY_FILE]: LINK_KEY_SLOT };
export const KEY_FILES = Object.keys(SLOTS);

/** For each file that has a whole slot, a test of whether the last such has this body. */
export type HeldKeys = Record<string, (body: Uint8Array) => boolean>;

export interface KeyView {
  files: Files;
  /** What the board has proved. With it, the key files in `files` are only outlines. */
  proved?: HeldKeys;
}

/** The body of the last whole slot of each key file. */
export function bodiesIn(files: Files): Files {
  const bodies = KEY_FILES.map((name) => [name, lastKey(files[name], SLOTS[name])]);
  return Object.fromEntries(bodies.filter(([, body]) => body));
}

export function heldKeys({ files, proved }: KeyView): HeldKeys {
  const tests = Object.entries(bodiesIn(files)).map(([name, held]) => [name, (body: Uint8Array) => same(held, body)]);
  return proved ?? Object.fromEntries(tests);
}
