import { ccmOpen } from "../../../src/aes/index.js";
import { ON_EVENTS, UUID_HIGH, UUID_LOW } from "../../../src/transport/bthome/format.js";
import { toHex } from "../../../src/transport/hex.js";
import { join, wordAt } from "../../../src/transport/words.js";
import { ADDRESS_NEEDED } from "../../input/address.js";
import { readingsOf } from "../../results/readings.js";
import { faultResult, REASONS, type Result } from "../../results/result.js";
import { printable } from "../../results/text.js";
import { messageOf } from "../../system/errors.js";
import { freshness, type ReplayState } from "../state/replay.js";
import { FaultReport, serviceDataIn, shareIn, splitServiceData, type Parts } from "./advert-format.js";
import { readingsOfV1 } from "./bthome-v1.js";
import type { AdvertKey, KeySource } from "./keys.js";
import { bareThermometer } from "./other-formats.js";
import { plainPacket, whyStale, withAccepted, type Accepted } from "./packet-ids.js";
import { shareOpener } from "./shares.js";

/** Each further key tried is one more chance in 2^32 for a forgery, so the search for a hidden address is bounded. */
const MOST_TRIALS = 64;

/** How many senders' last packets and hidden addresses are remembered. */
const MOST_SENDERS = 200_000;

function remember<T>(map: Map<string, T>, key: string, value: T): void {
  if (map.size >= MOST_SENDERS && !map.has(key)) map.clear();
  map.set(key, value);
}

/** Version 1's nonce has its own UUID and no info byte, and its tag also covers one fixed byte. */
const V1_UUID = [0x1e, 0x18];
const V1_ASSOCIATED = Uint8Array.of(0x11);

function unseal({ info, body, trailer }: Parts, { nonce, cipher }: AdvertKey): Uint8Array | undefined {
  const isV1 = info === undefined;
  nonce.set(isV1 ? V1_UUID : [UUID_LOW, UUID_HIGH, info], 6);
  nonce.set(trailer!.subarray(0, 4), isV1 ? 8 : 9);
  const sealed = join(body, trailer!.subarray(4));
  try {
    return isV1 ? ccmOpen(cipher, nonce.subarray(0, 12), sealed, 4, V1_ASSOCIATED) : ccmOpen(cipher, nonce, sealed, 4);
  } catch {
    return undefined;
  }
}

function read({ info }: Parts, objects: Uint8Array): Partial<Result> {
  return info === undefined ? readingsOfV1(objects) : readingsOf(objects, (info & ON_EVENTS) !== 0);
}

/** Our own boards' counters never restart, so only another maker's device is offered a way out. */
function replayReason({ name, reset }: AdvertKey): string {
  if (reset === undefined) return REASONS.replay;
  const word = /^[-\w.]+$/.test(name!) ? name! : `'${printable(name!).replaceAll("'", "'\\''")}'`;
  const command = `sensorseal keys reset ${name!.startsWith("-") ? "-- " : ""}${word}`;
  return `${REASONS.replay}; if the device has restarted its count, as after a new battery, run: ${command}`;
}

/** Gives the function that judges adverts. `sender` is an address as `parseAddress` gives it, or a scanner's own id. */
export function advertOpener(
  keys: KeySource | undefined,
  state: ReplayState,
): (packet: Uint8Array, sender?: string) => Result {
  const openShare = shareOpener(keys, state);
  const hidden = new Map<string, string>();
  const lastPlain = new Map<string, Accepted>();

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
    const result: Result = { status: "ok", address, raw, ...read(parts, parts.body) };
    const accepted = lastPlain.get(address ?? "") ?? [];
    const packet = plainPacket(result);
    const reason = whyStale(packet, accepted, address !== undefined);
    if (reason) return { status: "duplicate", address, raw, reason };
    if (packet.id !== undefined) remember(lastPlain, address ?? "", withAccepted(packet, accepted));
    return result;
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
    if (!objects) return { status: "forged", name, address, counter, raw, reason: REASONS.forged };
    const last = state.get(stateId);
    const seen = { counter, tag: raw.slice(-8) };
    const status = freshness(last, seen);
    // A reset holds until one packet is accepted, and is then stored with that packet's counter.
    const isReset = (key.reset ?? 0) > (last?.reset ?? 0);
    if (status === "duplicate") return { status, name, address, counter, raw, reason: REASONS.duplicate };
    if (status === "replay" && !isReset) return { status, name, address, counter, raw, reason: replayReason(key) };
    const reset = isReset ? key.reset : last?.reset;
    state.set(stateId, reset ? { ...seen, reset } : seen);
    return { status: "ok", name, address, counter, raw, ...read(parts, objects) };
  }

  return (packet, sender) => {
    // A thermometer's bare data starts with its address, which may look like a share.
    const share = bareThermometer(packet, sender) ? undefined : shareIn(packet);
    if (share) return openShare(share, sender);
    let data = packet;
    let parts: Parts;
    try {
      const service = serviceDataIn(packet, sender);
      data = service.data;
      parts = splitServiceData(service);
    } catch (error) {
      const raw = toHex(data.subarray(0, 255));
      if (error instanceof FaultReport) return { ...faultResult(error.code, sender), raw };
      return { status: "malformed", address: sender, raw, reason: messageOf(error) };
    }
    const result = (parts.trailer ? sealed : plain)(parts, toHex(data), findAddress(parts, sender));
    return parts.info === undefined ? { ...result, version: 1 } : result;
  };
}
