// Holds shares until enough of them give a message that opens. A share has no tag of its own, so the good ones are
// found by trial; the limits here bound that work and the memory. For hosts, not boards.
import { joinShares } from "./join.js";

/** How many bad shares can stand among a message's good ones. With 16 needed, a share costs up to 816 trials. */
export const MOST_BAD = 3;

/** Unfinished messages for each sender, and senders that have any. The one heard from longest ago gives way. */
const MOST_MESSAGES = 8;
export const MOST_SENDERS = 4096;

/** One share, and the message that it claims to be part of. */
export interface Piece {
  sender: string;
  /** Shares of one sender with the same `message` must agree in `needed` and in the length of their bodies. */
  message: number;
  needed: number;
  index: number;
  body: Uint8Array;
}

export interface Progress<Opened> {
  /** What `open` gave, if this share completed its message. */
  opened?: Opened;
  /** How many different indexes are held. If that is enough and nothing opened, a share or the key is wrong. */
  have: number;
  /** Whether this very share was held already. */
  repeat?: boolean;
}

export type Reassembler = <Opened>(piece: Piece, open: (padded: Uint8Array) => Opened | undefined) => Progress<Opened>;

/** A share's index, then its body, a character a byte: far smaller than a typed array, and easy to compare. */
type Held = string;

/** The entry for a key, made if need be, and now the most recent. */
function touch<Key, Value>(map: Map<Key, Value>, key: Key, most: number, make: () => Value): Value {
  const value = map.get(key) ?? make();
  map.delete(key);
  if (map.size >= most) map.delete(map.keys().next().value!);
  map.set(key, value);
  return value;
}

/** Tries each way to make `chosen` up to `needed` shares with different indexes, from `others[from]` on. */
function search<Opened>(
  chosen: Uint8Array[],
  others: Uint8Array[],
  from: number,
  needed: number,
  open: (padded: Uint8Array) => Opened | undefined,
): Opened | undefined {
  if (chosen.length == needed) {
    const indexes = chosen.map((share) => share[0]);
    const bodies = chosen.map((share) => share.subarray(1));
    return open(joinShares(bodies, indexes));
  }
  for (let at = from; at <= others.length - (needed - chosen.length); at++) {
    if (chosen.some((share) => share[0] == others[at][0])) continue;
    const opened = search([...chosen, others[at]], others, at + 1, needed, open);
    if (opened) return opened;
  }
  return undefined;
}

function bytesOf(share: Held): Uint8Array {
  return Uint8Array.from(share, (character) => character.charCodeAt(0));
}

function countIndexes(held: Held[]): number {
  return new Set(held.map((share) => share[0])).size;
}

export function createReassembler(): Reassembler {
  const senders = new Map<string, Map<number, Held[]>>();
  return ({ sender, message, needed, index, body }, open) => {
    const messages = touch(senders, sender, MOST_SENDERS, () => new Map<number, Held[]>());
    const held = touch(messages, message, MOST_MESSAGES, (): Held[] => []);
    const share = String.fromCharCode(index, ...body);
    if (held.includes(share)) return { have: countIndexes(held), repeat: true };
    // Starting afresh, rather than dropping the oldest, keeps a flood from making every share cost the most trials.
    if (held.length == needed + MOST_BAD) held.length = 0;
    // Every set without the new share has been tried before.
    const opened = held.length + 1 < needed ? undefined : search([bytesOf(share)], held.map(bytesOf), 0, needed, open);
    held.push(share);
    if (opened) messages.delete(message);
    if (!messages.size) senders.delete(sender);
    return { opened, have: countIndexes(held) };
  };
}
