// What radios and wires do to bytes.
import type { ByteStream, Clock } from "../src/hal/interfaces.js";
import { createRandom, type Random } from "./random.js";

/** The chance of each fault, from 0 to 1, for each advert heard or each write. They may be changed at any time. */
export interface Faults {
  loss?: number;
  corruption?: number;
  repetition?: number;
  reordering?: number;
}

export interface Medium {
  clock: Clock;
  seed?: number;
  faults: Faults;
}

/** Longer than the ready firmware's time between readings. */
const LONGEST_DELAY = 45_000;
const DELAY = 10;

/** A host writes a long frame, from flag to flag, in pieces of this size. */
const PIECE = 20;
const FLAG = 0x7e;

function flipBit(bytes: Uint8Array, random: Random): Uint8Array {
  const changed = new Uint8Array(bytes);
  changed[Math.floor(random() * bytes.length)] ^= 1 << Math.floor(random() * 8);
  return changed;
}

/** Gives a function that carries one lot of bytes through every fault but loss. `head` is what went before it. */
function carrier(
  { clock, faults }: Medium,
  random: Random,
  deliver: (bytes: Uint8Array) => void,
): (bytes: Uint8Array, head?: number[]) => void {
  const happens = (chance = 0): boolean => random() < chance;
  return (bytes, head = []) => {
    for (let copies = happens(faults.repetition) ? 2 : 1, first = true; copies--; first = false) {
      const copy = happens(faults.corruption) ? flipBit(bytes, random) : new Uint8Array(bytes);
      const late = happens(faults.reordering);
      const whole = first && !late ? copy : Uint8Array.from([...head, ...copy]);
      clock.after(late ? random() * LONGEST_DELAY : DELAY, () => deliver(whole));
    }
  };
}

/**
 * A radio between a board and a scanner: gives the function that takes each advert.
 * @example board.onAdvert(lossyRadio({ clock, faults: { loss: 0.3 } }, (advert) => receiver.receive(advert, address)));
 */
export function lossyRadio(medium: Medium, hear: (advert: Uint8Array) => void): (advert: Uint8Array) => void {
  const random = createRandom(medium.seed ?? 1);
  const carry = carrier(medium, random, hear);
  return (advert) => void (random() >= (medium.faults.loss ?? 0) && carry(advert));
}

/**
 * A faulty wire to a board's stream. Bytes arrive in pieces of at most `chunk`; a loss takes one piece of a write.
 * The pieces in which a host paces one frame count as one write.
 * @example const stream = lossyWire({ clock, faults: { loss: 0.2 } }, board.uart);
 */
export function lossyWire(medium: Medium, stream: ByteStream, chunk = 64): ByteStream {
  const random = createRandom(medium.seed ?? 1);

  function direction(deliver: (bytes: Uint8Array) => void): (bytes: Uint8Array, head?: number[]) => void {
    return carrier(medium, random, (bytes) => {
      const lost = random() < (medium.faults.loss ?? 0) ? Math.floor(random() * bytes.length) : -1;
      for (let at = 0, end; at < bytes.length; at = end) {
        end = at + 1 + Math.floor(random() * chunk);
        if (lost < at || lost >= end) deliver(bytes.subarray(at, end));
      }
    });
  }

  const carry = direction((bytes) => stream.write(bytes));
  let head: number[] = [];

  return {
    write(bytes): void {
      if (bytes[0] === FLAG && bytes.length > 1) head = [];
      const goesOn = bytes.length === PIECE && bytes.at(-1) !== FLAG && (head.length > 0 || bytes[0] === FLAG);
      if (!goesOn) return carry(bytes, head.splice(0));
      const piece = new Uint8Array(bytes);
      head.push(...piece);
      medium.clock.after(DELAY, () => stream.write(piece));
    },
    onData: (listener) => stream.onData(direction(listener)),
  };
}

/** Several bytes' time at 9600 baud. */
const SILENCE = 5;

/** Joins the bytes that a stream gives close together. An emulated CPU writes one at a time, but faults are per write. */
export function inBursts(stream: ByteStream, clock: Clock): ByteStream {
  const burst: number[] = [];
  let cancel: (() => void) | undefined;
  return {
    write: (bytes) => stream.write(bytes),
    onData: (listener) =>
      stream.onData((bytes) => {
        burst.push(...bytes);
        cancel?.();
        cancel = clock.after(SILENCE, () => listener(Uint8Array.from(burst.splice(0))));
      }),
  };
}
