// The host's end. It keeps no counter of its own: each command is sealed under a ticket that the board issued in
// answer to this end's random challenge, so no crash and no second host can make a nonce repeat.
import { ccmOpen, ccmSeal } from "../../aes/ccm.js";
import { aes } from "../../aes/cipher.js";
import { asBytes } from "../../base/bytes.js";
import type { ByteStream, Clock } from "../../hal/interfaces.js";
import { toHex } from "../hex.js";
import { join, wordAt } from "../words.js";
import { createChannel, type Keys, type Refusal } from "./channel.js";
import { ACK, CHALLENGE, EXPIRED, HELLO, MESSAGE, NOTICE, REKEY, TICKET, VERSION_1 } from "./format.js";
import { linkKeySlot, type LinkKeys } from "./keys.js";
import { createOutbox, type Done, type Link } from "./outbox.js";

/** An authentic message from a board. */
export interface LinkMessage {
  device: number;
  counter: number;
  bytes: Uint8Array;
  /** The frame that carried it, unstuffed and without its check sequence. */
  frame: Uint8Array;
}

export interface HostLinkOptions {
  stream: ByteStream;
  clock: Clock;
  /** Bytes from a cryptographic generator. */
  random(length: number): Uint8Array;
  /** Commands go to whichever of these devices answers, so know only the one that they are meant for. */
  keysFor(device: number, keyId: number): LinkKeys | undefined;
  /** The counter of the last message that `onMessage` took from this device, or -1. */
  lastCounter(device: number): number;
  /** Must store the counter before it returns. The board is acknowledged unless it gives false. */
  onMessage(message: LinkMessage): boolean | void;
  onRefusal?(why: Refusal, frame?: Uint8Array): void;
}

export interface HostLink extends Link {
  /** Gives the board new keys, with its own device id and a new key id. Until `done` hears true, `keysFor` must know the old and the new. */
  rekey(keys: LinkKeys, done: Done): boolean;
  /** Asks the board to speak up, as after a reconnection. */
  hello(): void;
  /** Stops all retries. What is still queued hears false. */
  close(): void;
}

/**
 * Where the first queued command stands. `target` is the keys that it leads to, if it is a rekey.
 *
 *   idle --queued--> asking --a ticket--> ticketed --sealed--> sent --ACK or EXPIRED--> idle
 *
 * A retry says hello again while `asking`, and repeats the same frame once `sent`. A rekey instead goes back to
 * `asking`, since a board that took the new keys no longer understands the old.
 */
type Command =
  | { state: "idle" }
  | { state: "asking"; target?: LinkKeys }
  | { state: "ticketed" | "sent"; target?: LinkKeys; ticket: number; keys: Keys };

function deviceOf(keys: Keys): number {
  return keys.identity_ >>> 8;
}

/**
 * Starts the host's end of a link to one board.
 * @example createHostLink({ stream, clock, random, keysFor, lastCounter, onMessage }).send(command, done);
 */
export function createHostLink(options: HostLinkOptions): HostLink {
  /** For each device that has answered a challenge, the lowest counter that it can still send. */
  const floors = new Map<number, number>();
  /** The keys that a queued rekey leads to, by its callback. */
  const rekeys = new WeakMap<Done, LinkKeys>();
  let challenge: Uint8Array | undefined;
  let command: Command = { state: "idle" };
  let closed = false;

  function hello(): void {
    challenge ??= new Uint8Array(asBytes(options.random(CHALLENGE)));
    if (!closed) channel.write_(join([VERSION_1 | HELLO], challenge));
  }

  function settle(acknowledged: boolean): void {
    command = { state: "idle" };
    outbox.settle_(acknowledged);
  }

  function transmit(bytes: Uint8Array, done?: Done): void {
    if (command.state == "idle") command = { state: "asking", target: done && rekeys.get(done) };
    else if (command.state == "sent" && command.target) command = { state: "asking", target: command.target };
    if (command.state == "asking") return hello();
    command.state = "sent";
    channel.seal_(command.keys, command.target ? REKEY : MESSAGE, command.ticket, bytes);
  }

  function onTicket(ticket: number, payload: Uint8Array, keys: Keys): Refusal | void {
    if (payload.length != CHALLENGE + 4) return "malformed";
    if (!challenge || toHex(challenge) != toHex(payload.subarray(0, CHALLENGE))) return "duplicate";
    challenge = undefined;
    floors.set(deviceOf(keys), wordAt(payload, CHALLENGE));
    if (command.state != "asking") return;
    const { target } = command;
    if (target && target.device != deviceOf(keys)) return settle(false);
    // The board has this key id already: either it took these keys, or they cannot be told from those that it has.
    if (target?.keyId === (keys.identity_ & 7)) {
      return settle(toHex(linkKeySlot(options.keysFor(target.device, target.keyId)!)) == toHex(linkKeySlot(target)));
    }
    command = { state: "ticketed", target, ticket, keys };
    outbox.restart_();
  }

  function onUplink(kind: number, message: LinkMessage, keys: Keys): Refusal | void {
    const floor = kind == NOTICE ? 0 : floors.get(message.device);
    if (floor === undefined) {
      hello();
      return "early";
    }
    const last = options.lastCounter(message.device);
    if (message.counter < last || (message.counter < floor && message.counter != last)) return "replay";
    const repeat = message.counter == last;
    if ((repeat || options.onMessage(message) !== false) && kind == MESSAGE) channel.seal_(keys, ACK, message.counter);
    if (repeat) return "duplicate";
  }

  const channel = createChannel(
    options.stream,
    { aes, ccmSeal, ccmOpen },
    {
      keysFor_(identity): Keys | undefined {
        const keys = closed ? undefined : options.keysFor(identity >>> 8, identity & 7);
        return keys && { identity_: identity, sending_: aes(keys.downlinkKey), receiving_: aes(keys.uplinkKey) };
      },
      onHello_: () => "malformed",
      onSealed_(kind, counter, bytes, keys, frame): Refusal | void {
        if (kind == TICKET) return onTicket(counter, bytes, keys);
        if (kind == MESSAGE || kind == NOTICE)
          return onUplink(kind, { device: deviceOf(keys), counter, bytes, frame }, keys);
        if (kind != ACK && kind != EXPIRED) return "malformed";
        if (command.state != "sent" || command.ticket != counter || deviceOf(command.keys) != deviceOf(keys))
          return "duplicate";
        settle(kind == ACK);
      },
      onRefusal_: options.onRefusal,
    },
  );
  const outbox = createOutbox(options.clock, channel.stats_, transmit);

  function send(bytes: Uint8Array, done?: Done): boolean {
    return !closed && outbox.push_(bytes, done);
  }

  return {
    send,
    hello,
    stats: channel.stats_,
    rekey(keys, done): boolean {
      const own: Done = (acknowledged) => done(acknowledged);
      rekeys.set(own, keys);
      return send(linkKeySlot(keys), own);
    },
    close(): void {
      closed = true;
      while (command.state != "idle") settle(false);
    },
  };
}
