// The board's end. Its counter is the link's only source of nonces: it lends values to the host as tickets.
import { view } from "../../base/bytes.js";
import { fail } from "../../base/fail.js";
import type { ByteStream, Clock, Store } from "../../hal/interfaces.js";
import { createCounter } from "../counter.js";
import { appendLinkKey, lastKey, LINK_KEY_FILE, LINK_KEY_SLOT } from "../key-file.js";
import { join, wordAt, wordBytes } from "../words.js";
import { createChannel, type Ccm, type Keys, type Refusal } from "./channel.js";
import { ACK, EXPIRED, MESSAGE, REKEY, TICKET } from "./format.js";
import { createOutbox, type Link } from "./outbox.js";

/** Anyone can say hello, and each answer spends a counter. At this pace they last 34 years. */
const HELLO_PAUSE = 250;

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
  const store = options.store;

  function loadKeys(): Keys {
    const body =
      lastKey(store.read(LINK_KEY_FILE), LINK_KEY_SLOT) || fail("no-key", "the board has no link key; flash it");
    const expand = options.ccm.aes;
    return {
      identity_: wordAt(body, 0) | 0,
      sending_: expand(view(body, 4, 16)),
      receiving_: expand(view(body, 20, 16)),
    };
  }

  function guarded(task: () => void): void {
    try {
      task();
    } catch (error) {
      options.onError(error as Error);
    }
  }

  let keys = loadKeys();
  // Only now, so that a board with no key spends no lease each time that it tries.
  const nextCounter = createCounter(store);
  // Every ticket from before this boot is below this counter, so no recorded command can pass.
  let lastTicket = nextCounter();
  let inFlight = 0;
  let paused = false;

  const channel = createChannel(options.stream, options.ccm, {
    keysFor_: (identity) => (identity == keys.identity_ ? keys : undefined),
    onHello_(challenge): Refusal | void {
      if (paused) return "early";
      paused = true;
      options.clock.after(HELLO_PAUSE, () => (paused = false));
      guarded(() => {
        const ticket = nextCounter();
        channel.seal_(keys, TICKET, ticket, join(challenge, wordBytes([inFlight || ticket])));
        outbox.restart_();
      });
    },
    onSealed_(kind, counter, payload): Refusal | void {
      if (kind == ACK) {
        if (counter != inFlight) return "duplicate";
        inFlight = 0;
        return guarded(() => outbox.settle_(true));
      }
      if (kind != MESSAGE && (kind != REKEY || payload.length != LINK_KEY_SLOT)) return "malformed";
      if (counter <= lastTicket) {
        const repeat = counter == lastTicket && kind == MESSAGE;
        channel.seal_(keys, repeat ? ACK : EXPIRED, counter);
        return repeat ? "duplicate" : "replay";
      }
      lastTicket = counter;
      paused = false;
      if (kind == MESSAGE) {
        guarded(() => options.onMessage && options.onMessage(payload));
        return channel.seal_(keys, ACK, counter);
      }
      const old = keys;
      guarded(() => {
        appendLinkKey(store, payload);
        keys = loadKeys();
      });
      channel.seal_(old, keys.identity_ == old.identity_ ? EXPIRED : ACK, counter);
    },
  });

  const outbox = createOutbox(options.clock, channel.stats_, (bytes) =>
    guarded(() => channel.seal_(keys, MESSAGE, (inFlight = inFlight || nextCounter()), bytes)),
  );
  return { send: outbox.push_, stats: channel.stats_ };
}
