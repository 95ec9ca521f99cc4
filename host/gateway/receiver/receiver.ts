import { asBytes } from "../../../src/base/bytes.js";
import { FLAG } from "../../../src/transport/link/framing.js";
import { parseAddress, SCANNER_ID } from "../../input/address.js";
import { withoutComments } from "../../input/comments.js";
import { parseHex } from "../../input/hex.js";
import { parseKey } from "../../input/key-text.js";
import { parsePacketLine } from "../../input/packet-line.js";
import type { Device } from "../../keys/device.js";
import type { Result } from "../../results/result.js";
import { memoryState, type ReplayState } from "../state/replay.js";
import { advertOpener } from "./adverts.js";
import { openBareFrame, openRecordedFrame } from "./frames.js";
import { keyringKeys, singleKey, type KeySource } from "./keys.js";

export interface ReceiverOptions {
  /** One key, as 16 bytes or as text: the bind key for adverts, or the device's secret for link frames. */
  key?: Uint8Array | string;
  /** Or many, from `readKeyring`. With neither, plain BTHome is decoded; with either, it never is. */
  devices?: Device[];
  /** The address of packets that come without one. */
  address?: string;
  /** From `openState`. By default replay state is kept in memory. */
  state?: ReplayState;
}

const OPTIONS = ["key", "devices", "address", "state"];

/** A program may carry options of its own, but not under a name that was meant to give keys. */
const MEANT_FOR_KEYS = /key|secret|^device/i;

export interface Receiver {
  /**
   * Judges one packet: service data, with or without its UUID, a share, a whole advert, or a link frame from flag
   * to flag. `sender` is its address, or the scanner's id for it. A packet that fails changes no replay state.
   * If the state cannot be stored, this throws, and the same packet can be given again.
   */
  receive(packet: Uint8Array | string, sender?: string): Result;
}

/** Judges packets and leaves the commit to its caller, who can then make one for many. */
export type Opener = (packet: Uint8Array, sender?: string) => Result;

/** A copy of any array of bytes. Wider elements are refused, never cut to fit. */
function bytesFrom(given: Uint8Array): Uint8Array {
  const listed = Array.isArray(given) && given.every((byte) => byte === (byte & 255));
  return new Uint8Array(listed ? given : asBytes(given));
}

/** Text that is not bytes throws. Bytes that are not a packet are a result. */
function packetInText(text: string): { packet: Uint8Array; sender?: string } | Result {
  try {
    return parsePacketLine(withoutComments(text).replace(/[\r\n]+/g, " ")) ?? { packet: new Uint8Array(0) };
  } catch (error) {
    const reason = (error as Error).message;
    try {
      parseHex(text);
    } catch {
      throw error;
    }
    return { status: "malformed", reason };
  }
}

/** With no key, plain packets pass, and with no state, old ones do. A slip must not be taken for either. */
function checkOptions(options: ReceiverOptions): void {
  if (typeof options !== "object" || !options) throw new Error("the options are an object, such as { key, address }");
  const { key, devices, state } = options;
  if ((key === undefined ? devices !== undefined : devices) && !Array.isArray(devices))
    throw new Error("devices is the list that readKeyring gives");
  if (state !== undefined && state !== null && typeof state.commit !== "function") {
    throw new Error("state is what `await openState(path)` gives");
  }
  const misnamed = Object.keys(options).some((name) => !OPTIONS.includes(name) && MEANT_FOR_KEYS.test(name));
  if (key === undefined && !devices && misnamed) {
    throw new Error(`the options are ${OPTIONS.join(", ")}; for a keyring, give devices: readKeyring(path)`);
  }
}

function keySource({ key, devices, address }: ReceiverOptions): KeySource | undefined {
  if (key !== undefined && devices) throw new Error("give a key or devices, not both");
  const assumed = address === undefined ? undefined : parseAddress(address);
  if (devices) return keyringKeys(devices, assumed);
  if (key === undefined) return undefined;
  const bytes = typeof key === "string" ? parseKey(key) : bytesFrom(key);
  if (bytes.length !== 16) throw new Error(`a key is 16 bytes, not ${bytes.length}`);
  return singleKey(bytes, assumed);
}

/** One byte, with no tag to vouch for it, may be any byte at all. */
function refuseEmpty(result: Result): Result {
  if (result.status !== "ok" || result.raw!.length > 2 || result.unread) return result;
  return { ...result, status: "malformed", readings: undefined, reason: "the packet holds no objects" };
}

export function createOpener(options: ReceiverOptions, state: ReplayState): Opener {
  const keys = keySource(options);
  const assumed = keys || options.address === undefined ? undefined : parseAddress(options.address);
  const openAdvert = advertOpener(keys, state);
  return (packet, sender = assumed) =>
    packet[0] === FLAG
      ? openRecordedFrame(packet, keys, state)
      : (openBareFrame(packet, keys, state) ?? refuseEmpty(openAdvert(packet, sender)));
}

/**
 * Makes a receiver, which authenticates packets and refuses replays.
 * @example createReceiver({ key, address: "54:48:E6:8F:80:A5" }).receive("41e445f3c9962b332211006c7c4519");
 */
export function createReceiver(options: ReceiverOptions = {}): Receiver {
  checkOptions(options);
  const state = options.state ?? memoryState();
  // Each counter is committed as it is set, so a failure stops the opener before it has changed anything else.
  const open = createOpener(options, {
    get: (id) => state.get(id),
    set(id, seen): void {
      state.set(id, seen);
      state.commit();
    },
    commit: () => state.commit(),
  });
  return {
    receive(packet, sender): Result {
      const from = sender && !SCANNER_ID.test(sender) ? parseAddress(sender) : sender;
      if (typeof packet !== "string") return open(bytesFrom(packet), from || undefined);
      const found = packetInText(packet);
      return "status" in found ? found : open(found.packet, found.sender ?? (from || undefined));
    },
  };
}
