// The nonce counter. Its file, in 32-bit words: MAGIC, base, slots..., ~base, MAGIC. Each programmed slot spends one
// lease. The words at both ends keep a half-written or half-copied file from passing as a younger counter.
import { fail } from "../aes/checks.js";
import type { Store } from "../hal/interfaces.js";
import { wordBytes } from "./words.js";

/** "SSC", then the format's version. */
export const COUNTER_MAGIC = 0x01435353;
export const COUNTER_FILES = ["ss.count0", "ss.count1"];
export const LEASE = 1024;
const LAST_COUNTER = 0xffffffff;

/** The lowest counter that a file has not leased out, and where its next slot lies. */
interface Position {
  next_: number;
  offset_: number;
  size_: number;
}

/** Reads a counter file. One that is missing or not whole has `next_` 0, which no counter ever is. */
export function positionOf(file: Uint8Array | undefined): Position {
  const words = file && file.length > 16 ? new Int32Array(file.buffer, file.byteOffset, file.length >> 2) : [];
  let end = words.length - 2;
  const whole = words[0] == COUNTER_MAGIC && words[end + 1] == COUNTER_MAGIC && words[end] == ~words[1];
  // A torn slot is not blank, so it counts as spent.
  while (end > 2 && words[end - 1] == -1) end--;
  return { next_: whole ? (words[1] >>> 0) + (end - 2) * LEASE : 0, offset_: end * 4, size_: words.length * 4 };
}

function checkUnspent(counter: number): void {
  if (counter > LAST_COUNTER)
    fail("counter-spent", "every counter value has been used; flash the board with a new key");
}

function checkFlash(good: boolean): void {
  if (!good) fail("flash", "the counter did not read back as it was written; the flash is worn, or the battery low");
}

function eraseAll(store: Store, name: string): void {
  for (let count = store.copies(name); count--;) store.erase(name);
  checkFlash(!store.read(name));
}

/** Spends the next lease in flash, reads it back, and only then gives its first counter. */
function takeLease(store: Store, atLeast: number): number {
  const read = (index: number): Position => positionOf(store.read(COUNTER_FILES[index]));
  let live = +(read(1).next_ > read(0).next_);
  const position = read(live);
  const start = position.next_;
  let offset = position.offset_;
  if (start < atLeast) fail("counter-lost", "the counter file is missing or damaged; flash the board with a new key");
  checkUnspent(start);
  // An older file must be gone before a lease is used, or losing the newer would bring its counters back.
  eraseAll(store, COUNTER_FILES[1 - live]);
  if (offset == position.size_ - 8 || store.copies(COUNTER_FILES[live]) > 1) {
    live = 1 - live;
    store.write(COUNTER_FILES[live], wordBytes([COUNTER_MAGIC, start]), 0, position.size_);
    store.write(COUNTER_FILES[live], wordBytes([~start, COUNTER_MAGIC]), position.size_ - 8);
    checkFlash(read(live).next_ == start);
    eraseAll(store, COUNTER_FILES[1 - live]);
    offset = 8;
  }
  store.write(COUNTER_FILES[live], wordBytes([0]), offset);
  checkFlash(read(live).next_ == start + LEASE);
  return start;
}

/** Gives a function whose results never repeat, whatever happens to the power. It throws rather than guess. */
export function createCounter(store: Store): () => number {
  let next = 1;
  let end = 1;
  return () => {
    if (next == end) {
      next = takeLease(store, end);
      end = next + LEASE;
    }
    checkUnspent(next);
    return next++;
  };
}
