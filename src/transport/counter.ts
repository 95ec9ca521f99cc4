// The nonce counter. Its file, in 32-bit words: MAGIC, base, slots..., ~base, MAGIC. Each programmed slot spends one
// lease. The words at both ends keep a half-written or half-copied file from passing as a younger counter.
import { fail } from "../aes/checks.js";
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

/** The names of all counter files, whole or not. */
export function counterNames(store: Pick<Store, "list">): string[] {
  return store.list().filter((name) => name.slice(4) == SUFFIX);
}

/** The furthest position in any whole counter file. */
export function findPosition(store: Pick<Store, "list" | "read">): Position {
  let best = { next_: 0 } as Position;
  const names = counterNames(store);
  names.forEach((name) => {
    const file = store.read(name);
    const words = file && file.length > 16 ? new Int32Array(file.buffer, file.byteOffset, file.length >> 2) : [];
    let end = words.length - 2;
    const base = words[1];
    if (
      words[0] == COUNTER_MAGIC &&
      words[end + 1] == COUNTER_MAGIC &&
      words[end] == ~base &&
      name == counterName(base)
    ) {
      // A torn slot is not blank, so it counts as spent.
      while (end > 2 && words[end - 1] == -1) end--;
      const next = (base >>> 0) + (end - 2) * LEASE;
      if (next > best.next_) best = { next_: next, name_: name, names_: names, offset_: end * 4, size_: file!.length };
    }
  });
  return best;
}

/** Spends the next lease in flash, reads it back, and only then gives its first counter, if that is in range. */
function takeLease(store: Store, atLeast: number): number {
  // Declared here, it takes none of Espruino's variables between leases.
  function checkFlash(good: boolean): void {
    if (!good) fail("flash", "the counter did not read back as it was written; the flash is worn, or the battery low");
  }

  let position = findPosition(store);
  const names = position.names_;
  let start = position.next_;
  let name = position.name_;
  let offset = position.offset_;
  if (start < atLeast) fail("counter-lost", "the counter file is missing or damaged; flash the board with a new key");
  // A second copy would grow stale behind the first, so it too calls for a new file.
  const rolling = offset == position.size_ - 8 || names.filter((other) => other == name).length > 1;
  // One lease is skipped, so that the new file outranks the old from the moment it is whole.
  if (rolling) start += LEASE;
  if (start > LAST_COUNTER) return start;
  if (rolling) {
    store.write((name = counterName(start)), wordBytes([COUNTER_MAGIC, start]), 0, position.size_);
    store.write(name, wordBytes([~start, COUNTER_MAGIC]), position.size_ - 8);
    checkFlash(findPosition(store).next_ == start);
    offset = 8;
  }
  // Older files must be gone before a lease is used, or losing the newest would bring their counters back.
  names.forEach((other) => other == name || store.erase(other));
  store.write(name, wordBytes([0]), offset);
  position = findPosition(store);
  checkFlash(position.next_ == start + LEASE && position.names_.length == 1);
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
    if (next > LAST_COUNTER) fail("counter-spent", "every counter value has been used; flash the board with a new key");
    return next++;
  };
}
