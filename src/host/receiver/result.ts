import type { Reading } from "../../transport/bthome/decode.js";

export type Status = "ok" | "duplicate" | "replay" | "forged" | "unencrypted" | "unknown-device" | "malformed";

/** What became of one packet. This is also a line of `--json` output. */
export interface Result {
  status: Status;
  /** The device's name in the keyring. */
  name?: string;
  /** The sender of an advert. */
  address?: string;
  /** The sender of a link frame: its id, as six hex digits. */
  device?: string;
  counter?: number;
  /** Hex: an advert's service data after the UUID, or an unstuffed link frame. */
  raw?: string;
  /** Only when the status is "ok". */
  readings?: Reading[];
  /** Hex: the whole of a message that does not hold readings. */
  data?: string;
  /** With every status but "ok". */
  reason?: string;
  /**
   * Only on a share that waits for more of its message. Nothing in it is authenticated yet, so it is not "ok": its
   * status is "malformed", as for any message that is not whole, but it is no cause for alarm.
   */
  pending?: { have: number; need: number };
}

export const REASONS = {
  duplicate: "the same packet again",
  replay: "its counter is not above that of the last packet accepted",
  forged: "the tag does not match: the key or address is wrong, or the packet was changed",
};

/** What a board means by each code that it gives when it cannot send. Anyone can claim one, so it changes nothing. */
const FAULTS = new Map([
  ["no-key", "it has no key; flash it"],
  ["counter-lost", "its counter is gone, so it will not send under this key; flash it with a new key"],
  ["counter-spent", "it has used every counter value; flash it with a new key"],
  ["flash", "its flash did not keep a write; check the battery"],
  ["self-test", "its AES gave a wrong answer; flash it again"],
  ["range", "a reading is out of range or not a number"],
  ["queue-full", "readings were dropped because the earlier ones have not been delivered yet"],
  ["app", "its app threw an error; run it in sensorseal sim to see which"],
]);

export function faultReason(code: string): string {
  return `the board reports "${code}"${FAULTS.has(code) ? `: ${FAULTS.get(code)}` : ""}`;
}
