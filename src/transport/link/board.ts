// The board's end. Its counter is the link's only source of nonces: it lends values to the host as tickets.
import { fail } from "../../base/fail.js";
import type { ByteStream, Clock, Store } from "../../hal/interfaces.js";
import { createCounter } from "../counter.js";
import { appendLinkKey, lastKey, LINK_KEY_FILE, LINK_KEY_SLOT } from "../key-file.js";
import { join, wordAt, wordBytes } from "../words.js";
import { createStats, writeWire, type Ccm, type Refusal } from "./channel.js";
import { ACK, EXPIRED, MESSAGE, REKEY, TICKET } from "./format.js";
import { framerOver, type Framer } from "./framer.js";
import { createOutbox, type Link } from "./outbox.js";

/** Anyone can say hello, and each answer spends a counter. At this pace they last 34 years. */
const HELLO_PAUSE = 250;

/** The board's messages wait for a command for at most this many pauses, so that noise cannot silence it. */
const LONGEST_HOLD = 120;

export interface BoardLinkOptions {
  stream: ByteStream;
  /** Holds the key and counter files. */
  store: Store;
  clock: Clock;
  ccm: Ccm;
  /** Gets each command once. */
  onMessage?(bytes: Uint8Array): void;
  /** Hears what `onMessage` throws, and of a counter that fails later on. */
  onError(error: Error): void;
}

/**
 * Starts the board's end of a link. Throws if the store has no key or no counter. Never run two on one store.
 * @example createBoardLink({ stream, store, clock, ccm: { aes, ccmSeal, ccmOpen }, onMessage, onError }).send(bytes);
 */
export function createBoardLink(options: BoardLinkOptions): Link {
  return runBoardLink(options, framerOver(options.ccm));
}

/** The same over any framer. */
export function runBoardLink<Keys>(options: Omit<BoardLinkOptions, "ccm">, framer: Framer<Keys>): Link {
  const stats = createStats();
  let keys: Keys;
  let identity: number;
  /** The counter of the message in flight, or 0, and its bytes on the wire under the present keys. */
  let inFlight = 0;
  let sealed: Uint8Array | 0 = 0;
  /** Whether hellos are ignored, and whether one has come with no command or ack since. */
  let paused = false;
  let asked = false;
  /** For how many more pauses the outbox may wait for a command. */
  let held = 0;
  let cancelPause: (() => void) | 0 = 0;

  function loadKeys(): void {
    const body =
      lastKey(options.store.read(LINK_KEY_FILE), LINK_KEY_SLOT) ||
      fail("no-key", "the board has no link key; flash it");
    keys = framer.keys_(body);
    identity = wordAt(body, 0);
    sealed = 0;
  }

  function guarded(task: () => void): void {
    try {
      task();
    } catch (error) {
      options.onError(error as Error);
    }
  }

  function answer(under: Keys, kind: number, counter: number, payload?: Uint8Array): void {
    writeWire(options.stream, stats, framer.seal_(under, kind, counter, payload));
  }

  function rekey(slot: Uint8Array, ticket: number): void {
    const oldKeys = keys;
    const oldIdentity = identity;
    guarded(() => {
      appendLinkKey(options.store, slot);
      loadKeys();
    });
    answer(oldKeys, identity == oldIdentity ? EXPIRED : ACK, ticket);
  }

  function release(): void {
    if (held) {
      held = 0;
      outbox.restart_();
    }
  }

  /** A command may follow a ticket, and some boards lose what comes in while they send. So wait for a quiet line. */
  function pause(): void {
    const heard = stats.bytesIn;
    if (cancelPause) cancelPause();
    cancelPause = options.clock.after(HELLO_PAUSE, () => {
      paused = false;
      cancelPause = 0;
      if (held > 1 && stats.bytesIn != heard) {
        held--;
        pause();
      } else release();
    });
  }

  loadKeys();
  // Only now, so that a board with no key spends no lease each time that it tries.
  const nextCounter = createCounter(options.store);
  // Every ticket from before this boot is below this counter, so no recorded command can pass.
  let lastTicket = nextCounter();

  const outbox = createOutbox(
    options.clock,
    stats,
    (bytes) =>
      guarded(() => {
        const wire = sealed || framer.seal_(keys, MESSAGE, (inFlight ||= nextCounter()), bytes);
        // A copy, which has no spare room, and which the stream cannot change.
        sealed = join(wire);
        writeWire(options.stream, stats, wire);
      }),
    () => held,
  );

  framer.listen_(options.stream, stats, {
    keysFor_: () => keys,
    onHello_(challenge): Refusal | void {
      if (paused) return "early";
      paused = asked = true;
      held ||= LONGEST_HOLD;
      outbox.restart_();
      guarded(() => {
        const ticket = nextCounter();
        answer(keys, TICKET, ticket, join(challenge, wordBytes([inFlight || ticket])));
      });
      pause();
    },
    onSealed_(kind, counter, payload): Refusal | void {
      if (kind == ACK) {
        if (counter != inFlight) return "duplicate";
        inFlight = sealed = 0;
        // A host may keep its command back until it has had the message that was waiting.
        if (asked) {
          asked = false;
          held ||= LONGEST_HOLD;
          pause();
        }
        return guarded(outbox.settle_);
      }
      if (kind != MESSAGE && (kind != REKEY || payload.length != LINK_KEY_SLOT)) return "malformed";
      if (counter <= lastTicket) {
        const repeat = counter == lastTicket && kind == MESSAGE;
        answer(keys, repeat ? ACK : EXPIRED, counter);
        return repeat ? "duplicate" : "replay";
      }
      lastTicket = counter;
      paused = asked = false;
      if (kind == MESSAGE) {
        guarded(() => options.onMessage && options.onMessage(payload));
        answer(keys, ACK, counter);
      } else {
        // Kept apart, since Espruino reads even the branches that it does not take.
        /*#__NOINLINE__*/ rekey(payload, counter);
      }
      release();
    },
  });

  return { send: outbox.push_, stats };
}
