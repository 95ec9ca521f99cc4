// The nonce counter. Its file, in 32-bit words: MAGIC, base, slots..., ~base, MAGIC. Each programmed slot spends one
// lease. The words at both ends keep a half-written or half-copied file from passing as a younger counter.
import { fail } from "../base/fail.js";
import type { Store } from "../hal/interfaces.js";
import { wordBytes } from "./words.js";

/** "SSC", then the format's version. */
export const COUNTER_MAGIC = 0x01435353;
export const LEASE = 1024;

/** Home Assistant lets counters below this rewind its replay check. */
export const FIRST_COUNTER = 100;
const LAST_COUNTER = 0xffffffff;
const SUFFIX = ".ssc";
const NAMES = 36 * 36 * 36 * 36;

/** Where a board's counter stands. With no whole counter file, `next_` is 0, which no counter ever is. */
interface Position {
  /** The lowest counter that has not been leased out. */
  next_: number;
  name_: string;
  /** Every counter file, whole or not. */
  names_: string[];
  /** Of the next slot, and of the whole file. */
  offset_: number;
  size_: number;
}

/**
 * A compaction that is cut short can leave a live file's header in front of an erased file's body. So the first word
 * of the name, the one that erasing clears, says which base the body must have.
 */
export function counterName(base: number): string {
  return (((base >>> 10) % NAMES) + NAMES).toString(36).slice(1) + SUFFIX;
}

/** The furthest position in any whole counter file. */
export function findPosition(store: Pick<Store, "list" | "read">): Position {
  let best = { next_: 0 } as Position;
  // Espruino also lists a torn header, which it can neither read nor erase.
  const names = store.list().filter((name) => name.slice(4) == SUFFIX && store.read(name));
  names.forEach((name, at) => {
    const file = store.read(name)!;
    const words = file.length > 16 ? new Int32Array(file.buffer, file.byteOffset, file.length >> 2) : [];
    const tail = words.length - 2;
    let end = tail;
    const base = words[1];
    if (
      words[0] == COUNTER_MAGIC &&
      words[tail + 1] == COUNTER_MAGIC &&
      words[tail] == ~base &&
      name == counterName(base)
    ) {
      // A torn slot is not blank, so it counts as spent.
      while (end > 2 && words[end - 1] == -1) end--;
      const next = (base >>> 0) + (end - 2) * LEASE;
      // A second copy would grow stale behind the first, so it leaves no slot that may be used.
      if (names.indexOf(name, at + 1) > 0) end = tail;
      if (next > best.next_) best = { next_: next, name_: name, names_: names, offset_: end * 4, size_: file.length };
    }
  });
  return best;
}

/**
 * Spends the next lease in flash, reads it back, and only then gives its first counter, if that is in range.
 *
 * Making a file is the one step in which a power cut can cost all of Storage. So the next file is asked for while half
 * of the slots are still blank, and the store chooses the moment. A dying cell that boots again and again uses up
 * those slots, and then nothing more is written until the supply is good.
 */
function takeLease(store: Store, atLeast: number): number {
  // Declared here, these take none of Espruino's variables between leases.
  function checkFlash(good: boolean): void {
    if (!good) fail("flash", "the counter did not read back as it was written; the flash is worn, or the battery low");
  }

  function rollOver(): void {
    const old = findPosition(store);
    // One lease is skipped, so that the new file outranks the old from the moment it is whole.
    let base = old.next_;
    let name: string;
    // A torn header keeps its name for good, and would pass for a second copy.
    do name = counterName((base += LEASE));
    while (store.list().includes(name) && !store.read(name));
    if (old.offset_ * 2 >= old.size_ && base <= LAST_COUNTER) {
      store.write(name, wordBytes([COUNTER_MAGIC, base]), 0, old.size_);
      store.write(name, wordBytes([~base, COUNTER_MAGIC]), old.size_ - 8);
      checkFlash(findPosition(store).next_ == base);
    }
  }

  let position = findPosition(store);
  if (position.next_ < atLeast)
    fail("counter-lost", "the counter file is missing or damaged; flash the board with a new key");
  if (position.offset_ * 2 >= position.size_) {
    if (store.whenSteady_) store.whenSteady_(rollOver);
    else rollOver();
    position = findPosition(store);
  }
  const start = position.next_;
  const name = position.name_;
  const full = position.offset_ == position.size_ - 8;
  if (start > LAST_COUNTER - (full ? LEASE : 0)) return start + LEASE;
  if (full) fail("counter-full", "the counter needs a new file, which waits for 5 seconds of a good supply");
  // Older files must be gone before a lease is used, or losing the newest would bring their counters back.
  position.names_.forEach((other) => other == name || store.erase(other));
  store.write(name, wordBytes([0]), position.offset_);
  position = findPosition(store);
  checkFlash(position.next_ == start + LEASE && !position.names_[1]);
  return start;
}

function spent(): never {
  return fail("counter-spent", "every counter value has been used; flash the board with a new key");
}

/** Gives a function that spends a lease and gives its first counter. Its user must stop at 2^32 - 1. */
export function createLeases(store: Store): () => number {
  let end = 1;
  return () => {
    const start = takeLease(store, end);
    if (start > LAST_COUNTER) spent();
    end = start + LEASE;
    return start;
  };
}

/**
 * Takes a lease, and gives a function whose results never repeat, whatever happens to the power. Both throw rather
 * than guess.
 */
export function createCounter(store: Store): () => number {
  let next = takeLease(store, 1);
  let end = next + LEASE;
  return () => {
    if (next == end) {
      next = takeLease(store, end);
      end = next + LEASE;
    }
    if (next > LAST_COUNTER) spent();
    return next++;
  };
}
