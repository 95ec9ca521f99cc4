import type { Reading } from "../../src/transport/bthome/decode.js";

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
  /** Only for BTHome v1, whose `raw` has no info byte. */
  version?: 1;
  /** In dBm, as the first scanner to pass the advert on heard it. It is not authenticated. */
  rssi?: number;
  /** Only when the status is "ok". */
  readings?: Reading[];
  /** Hex: the objects that were not understood, decrypted. The readings are then not all that the packet says. */
  unread?: string;
  /** With `unread`: why. */
  unreadReason?: string;
  /** The code by which a board says why it cannot send. Anyone can claim one, so the status is "malformed". */
  fault?: string;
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

/** A link's device id, as results give it. */
export function deviceText(device: number): string {
  return device.toString(16).padStart(6, "0");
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
  [
    "counter-full",
    "its counter is waiting for a good supply; if this lasts over 10 seconds, change the battery; " +
      "if it still lasts, Storage is full: erase it, and flash the board with a new key",
  ],
  ["no-answer", "the promise from `read` did not settle before the next reading; check the sensor"],
  ["flash", "its flash did not keep a write; check the battery"],
  ["self-test", "its AES gave a wrong answer; flash it again"],
  ["no-tables", "its tables file is missing; flash it again"],
  ["memory", "it has too little free RAM in one piece"],
  ["length", "a message is over the link's 1,024 bytes"],
  ["size", "an advert is that many bytes too long; send less, drop the name, or use dispersal"],
  ["range", "a reading is out of range or not a number"],
  ["queue-full", "readings were dropped because the earlier ones have not been delivered yet"],
  ["object", "expected a list of readings made by bthome, such as [bthome.temperature(21.5)]"],
  ["empty", "send was given no reading"],
  ["seconds", "the time between readings must be above 0"],
  ["interval", "the time between adverts must be from 100 to 10,240 milliseconds"],
  ["tx-power", "the radio has no such transmit power"],
  ["started", "an app can start only one link"],
  ["app", "its app threw an error, or `read` gave no list of readings; sensorseal sim shows the error"],
]);

export function faultReason(code: string): string {
  const meaning = FAULTS.get(code.split("+")[0]);
  return `the board reports "${code}"${meaning ? `: ${meaning}` : ""}`;
}

/** On a board, the library's own errors are bare codes. A line that ends in one is given its meaning. */
export function explained(line: string): string {
  const meaning = FAULTS.get(/\bError: ([a-z-]+)(\+\d+)?$/.exec(line)?.[1] ?? "");
  return meaning ? `${line} (${meaning})` : line;
}

export function faultResult(code: string, address?: string): Result {
  return { status: "malformed", address, fault: code, reason: faultReason(code) };
}

export function isFault({ fault }: Result): boolean {
  return fault !== undefined;
}
