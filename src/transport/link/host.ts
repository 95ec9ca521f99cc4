// The host's end. It keeps no counter of its own: each command is sealed under a ticket that the board issued in
// answer to this end's random challenge, so no crash and no second host can make a nonce repeat.
import { ccmOpen, ccmSeal } from "../../aes/ccm.js";
import { aes } from "../../aes/cipher.js";
import { asBytes } from "../../base/bytes.js";
import type { ByteStream, Clock } from "../../hal/interfaces.js";
import { toHex } from "../hex.js";
import { join, wordAt } from "../words.js";
import { createChannel, type Keys, type Refusal } from "./channel.js";
import { createCommands, type Queued, type Step } from "./commands.js";
import { ACK, CHALLENGE, EXPIRED, HELLO, MESSAGE, NOTICE, REKEY, TICKET, UPDATE, VERSION_1 } from "./format.js";
import { linkKeySlot, type LinkKeys } from "./keys.js";
import type { Done, Link } from "./outbox.js";
import { createPacer } from "./pacer.js";

/** An authentic message from a board. */
export interface LinkMessage {
  device: number;
  counter: number;
  bytes: Uint8Array;
  /** The frame that carried it, unstuffed and without its check sequence. */
  frame: Uint8Array;
}

export interface HostLinkOptions {
  /** It gets a long frame in paced pieces. If its `write` gives a promise, the next piece waits for that. */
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
  /** Sends a request of an update. `done` hears the answer, or nothing if that can no longer be known. */
  update_(request: Uint8Array, done: (answer?: Uint8Array) => void): boolean;
  /** Asks the board to speak up, as after a reconnection. */
  hello(): void;
  /** Stops all retries. What is still queued hears false. */
  close(): void;
}

/**
 * Where the first queued command stands.
 *
 *   idle --queued--> asking --a ticket--> ticketed --sealed--> sent --ACK or EXPIRED--> idle
 *
 * A retry says hello again while `asking`, and repeats the same frame once `sent`. A rekey instead goes back to
 * `asking`, since a board that took the new keys no longer understands the old, unless it is heard using the old.
 */
type Command =
  | { state: "idle" }
  | { state: "asking" }
  | { state: "ticketed" | "sent"; ticket: number; keys: Keys; repeated?: boolean };

function deviceOf(keys: Keys): number {
  return keys.identity_ >>> 8;
}

function withoutAnswer(done?: Done): Queued["done"] {
  return (answer) => done?.(answer !== undefined);
}

/**
 * Starts the host's end of a link to one board.
 * @example createHostLink({ stream, clock, random, keysFor, lastCounter, onMessage }).send(command, done);
 */
export function createHostLink(options: HostLinkOptions): HostLink {
  /** For each device that has answered a challenge, the lowest counter that it can still send. */
  const floors = new Map<number, number>();
  let challenge: Uint8Array | undefined;
  let command: Command = { state: "idle" };
  /** The identity under which the last message came. */
  let speaker = 0;
  let closed = false;

  function hello(): void {
    challenge ??= new Uint8Array(asBytes(options.random(CHALLENGE)));
    if (!closed) channel.write_(join([VERSION_1 | HELLO], challenge));
  }

  function settle(answer?: Uint8Array): void {
    command = { state: "idle" };
    commands.settle(answer);
  }

  function transmit({ bytes, target, isUpdate }: Queued): Step {
    if (command.state == "idle") command = { state: "asking" };
    if (command.state == "asking") {
      hello();
      return "hello";
    }
    command.state = "sent";
    channel.seal_(command.keys, target ? REKEY : isUpdate ? UPDATE : MESSAGE, command.ticket, bytes);
    return "sealed";
  }

  function onSilence(boardIsSending: boolean): Step {
    if (command.state != "sent" || !commands.first().target) return "sealed";
    // A hello would start the board's retries again, and leave no gap for the frame.
    command.repeated = boardIsSending && speaker == command.keys.identity_;
    if (command.repeated) return "sealed";
    command = { state: "asking" };
    return "hello";
  }

  function onAnswer(kind: number, counter: number, payload: Uint8Array, keys: Keys): Refusal | void {
    if (command.state != "sent" || command.ticket != counter || deviceOf(command.keys) != deviceOf(keys))
      return "duplicate";
    if (kind == ACK) return settle(payload);
    if (!command.repeated) return settle();
    // The board may have restarted since the ticket, and a rekey is safe to try under a new one.
    command = { state: "asking" };
    pacer.withdraw();
    commands.proceed(false);
  }

  function onTicket(ticket: number, payload: Uint8Array, keys: Keys): Refusal | void {
    if (payload.length != CHALLENGE + 4) return "malformed";
    if (!challenge || toHex(challenge) != toHex(payload.subarray(0, CHALLENGE))) return "duplicate";
    challenge = undefined;
    floors.set(deviceOf(keys), wordAt(payload, CHALLENGE));
    if (command.state != "asking") return;
    const { target } = commands.first();
    if (target && target.device != deviceOf(keys)) return settle();
    // The board has this key id already: either it took these keys, or they cannot be told from those that it has.
    if (target?.keyId === (keys.identity_ & 7)) {
      const held = options.keysFor(target.device, target.keyId)!;
      return settle(toHex(linkKeySlot(held)) == toHex(linkKeySlot(target)) ? payload : undefined);
    }
    command = { state: "ticketed", ticket, keys };
    commands.proceed(wordAt(payload, CHALLENGE) != ticket);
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
    const taken = repeat || options.onMessage(message) !== false;
    if (kind == MESSAGE) {
      if (taken) channel.seal_(keys, ACK, message.counter);
      speaker = keys.identity_;
      commands.onMessage(taken);
    }
    if (repeat) return "duplicate";
  }

  const pacer = createPacer(options.stream, options.clock);
  const channel = createChannel(
    pacer,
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
        return kind == ACK || kind == EXPIRED ? onAnswer(kind, counter, bytes, keys) : "malformed";
      },
      onRefusal_: options.onRefusal,
    },
  );
  const commands = createCommands(options.clock, pacer, channel.stats_, { transmit, onSilence });

  return {
    stats: channel.stats_,
    send: (bytes, done) => !closed && commands.push({ bytes, done: withoutAnswer(done) }),
    update_: (bytes, done) => !closed && commands.push({ bytes, done, isUpdate: true }),
    rekey(target, done): boolean {
      const bytes = linkKeySlot(target);
      return !closed && commands.push({ bytes, done: withoutAnswer(done), target });
    },
    hello(): void {
      pacer.resume();
      hello();
    },
    close(): void {
      closed = true;
      command = { state: "idle" };
      pacer.close();
      commands.clear();
    },
  };
}
