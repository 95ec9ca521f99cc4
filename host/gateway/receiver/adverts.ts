import { ccmOpen } from "../../../src/aes/index.js";
import { decodeObjects } from "../../../src/transport/bthome/decode.js";
import { UUID_HIGH, UUID_LOW } from "../../../src/transport/bthome/format.js";
import { toHex } from "../../../src/transport/hex.js";
import { join, wordAt } from "../../../src/transport/words.js";
import { ADDRESS_NEEDED } from "../../input/address.js";
import { REASONS, type Result } from "../../results/result.js";
import { messageOf } from "../../system/errors.js";
import { freshness, type ReplayState } from "../state/replay.js";
import { serviceDataIn, shareIn, splitServiceData, type Parts } from "./advert-format.js";
import type { AdvertKey, KeySource } from "./keys.js";
import { shareOpener } from "./shares.js";

/** Each further key tried is one more chance in 2^32 for a forgery, so the search for a hidden address is bounded. */
const MOST_TRIALS = 64;

/** How many senders' last packets and hidden addresses are remembered. */
const MOST_SENDERS = 200_000;

function remember<T>(map: Map<string, T>, key: string, value: T): void {
  if (map.size >= MOST_SENDERS && !map.has(key)) map.clear();
  map.set(key, value);
}

function unseal({ info, body, trailer }: Parts, { nonce, cipher }: AdvertKey): Uint8Array | undefined {
  nonce.set([UUID_LOW, UUID_HIGH, info], 6);
  nonce.set(trailer!.subarray(0, 4), 9);
  try {
    return ccmOpen(cipher, nonce, join(body, trailer!.subarray(4)), 4);
  } catch {
    return undefined;
  }
}

/** Gives the function that judges adverts. `sender` is an address as `parseAddress` gives it, or a scanner's own id. */
export function advertOpener(
  keys: KeySource | undefined,
  state: ReplayState,
): (packet: Uint8Array, sender?: string) => Result {
  const openShare = shareOpener(keys, state);
  const hidden = new Map<string, string>();
  const lastPlain = new Map<string, string>();

  function findAddress(parts: Parts, sender?: string): string | undefined {
    if (parts.address || sender?.includes(":")) return parts.address ?? sender;
    const known = keys?.address ?? hidden.get(sender!);
    if (known || !keys || !parts.trailer) return known;
    const candidates = keys.addresses();
    if (candidates.length > MOST_TRIALS) return undefined;
    const found = candidates.find((address) => unseal(parts, keys.advertKey(address)!));
    if (found && sender) remember(hidden, sender, found);
    return found;
  }

  function plain(parts: Parts, raw: string, address?: string): Result {
    if (keys && (!address || keys.advertKey(address))) {
      return { status: "unencrypted", address, raw, reason: "a plain packet, where this device has a key" };
    }
    if (keys) return { status: "unknown-device", address, raw, reason: "a plain packet from an address with no key" };
    // With no counter, only a packet id can tell a repeat from an unchanged reading.
    if (parts.body[0] === 0 && lastPlain.get(address ?? "") === raw)
      return { status: "duplicate", address, raw, reason: REASONS.duplicate };
    remember(lastPlain, address ?? "", raw);
    return { status: "ok", address, raw, readings: decodeObjects(parts.body) };
  }

  function sealed(parts: Parts, raw: string, address?: string): Result {
    const counter = wordAt(parts.trailer!, 0);
    const key = address ? keys?.advertKey(address) : undefined;
    if (!key) {
      const reason = !keys
        ? "the packet is encrypted, and no key or keyring was given"
        : address
          ? "no key for this address"
          : ADDRESS_NEEDED;
      return { status: "unknown-device", address, counter, raw, reason };
    }
    const { name, stateId } = key;
    const objects = unseal(parts, key);
    const seen = { counter, tag: raw.slice(-8) };
    const status = objects ? freshness(state.get(stateId), seen) : "forged";
    if (status !== "ok") return { status, name, address, counter, raw, reason: REASONS[status] };
    state.set(stateId, seen);
    return { status, name, address, counter, raw, readings: decodeObjects(objects!) };
  }

  return (packet, sender) => {
    const share = shareIn(packet);
    if (share) return openShare(share, sender);
    let data = packet;
    let parts: Parts;
    try {
      parts = splitServiceData((data = serviceDataIn(packet)));
    } catch (error) {
      return { status: "malformed", address: sender, raw: toHex(data.subarray(0, 255)), reason: messageOf(error) };
    }
    return (parts.trailer ? sealed : plain)(parts, toHex(data), findAddress(parts, sender));
  };
}
