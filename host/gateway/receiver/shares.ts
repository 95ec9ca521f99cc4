// Judges the shares of dispersed messages. Replay state changes only once a whole message has opened.
import { ccmOpen } from "../../../src/aes/index.js";
import { SHARE_TAG, shareNonce, sharesNeeded } from "../../../src/transport/dispersal/format.js";
import { createReassembler } from "../../../src/transport/dispersal/reassembly.js";
import { toHex } from "../../../src/transport/hex.js";
import { wordBytes } from "../../../src/transport/words.js";
import { ADDRESS_NEEDED } from "../../input/address.js";
import { readingsOf } from "../../results/readings.js";
import { REASONS, type Result } from "../../results/result.js";
import { messageOf } from "../../system/errors.js";
import { freshness, type ReplayState } from "../state/replay.js";
import { splitShare, type Share } from "./advert-format.js";
import type { AdvertKey, KeySource } from "./keys.js";

/** Where the address is hidden, how many devices whose addresses end alike are tried. Each multiplies the work. */
const MOST_CANDIDATES = 4;

interface Opened {
  key: AdvertKey;
  objects: Uint8Array;
  tag: string;
}

function openUnder(candidates: AdvertKey[], { counter, length }: Share, padded: Uint8Array): Opened | undefined {
  const sealed = padded.subarray(0, length + SHARE_TAG);
  if (padded.subarray(sealed.length).some((byte) => byte)) return undefined;
  for (const key of candidates) {
    const nonce = shareNonce(key.nonce.subarray(0, 6), wordBytes([counter]));
    try {
      return { key, objects: ccmOpen(key.cipher, nonce, sealed, SHARE_TAG), tag: toHex(sealed.subarray(-4)) };
    } catch {
      continue;
    }
  }
  return undefined;
}

function endsIn(address: string, hint: number): boolean {
  return parseInt(address.slice(-2), 16) === hint;
}

/** The keys that a share may be under. */
function candidatesFor(keys: KeySource, hint: number, address?: string): AdvertKey[] {
  const addresses = address ? [address] : keys.addresses().filter((known) => endsIn(known, hint));
  return addresses.length > MOST_CANDIDATES ? [] : addresses.flatMap((known) => keys.advertKey(known) ?? []);
}

/** Gives the function that judges shares. `sender` is an address as `parseAddress` gives it, or a scanner's own id. */
export function shareOpener(
  keys: KeySource | undefined,
  state: ReplayState,
): (data: Uint8Array, sender?: string) => Result {
  const reassemble = createReassembler();

  /** A counter that could not be accepted anyway needs neither memory nor work. */
  function spent(candidates: AdvertKey[], counter: number): Result | undefined {
    const lasts = candidates.map(({ stateId }) => state.get(stateId)?.counter ?? -1);
    if (lasts.some((last) => last < counter)) return undefined;
    return lasts.includes(counter)
      ? { status: "duplicate", reason: "a further share with the counter of the last message accepted" }
      : { status: "replay", reason: REASONS.replay };
  }

  function accept({ key: { name, address, stateId }, objects, tag }: Opened, counter: number): Result {
    const status = freshness(state.get(stateId), { counter, tag });
    if (status !== "ok") return { status, name, address, reason: REASONS[status] };
    state.set(stateId, { ...state.get(stateId), counter, tag });
    return { status, name, address, ...readingsOf(objects) };
  }

  function collect(share: Share, candidates: AdvertKey[], sender: string): Result {
    const { counter, length, index, body } = share;
    const need = sharesNeeded(length);
    const piece = { sender, message: counter * 256 + length, needed: need, index, body };
    // Accepted before the shares are let go of, so that they are still there if the state cannot be stored.
    const { opened, have, repeat } = reassemble(piece, (padded) => {
      const message = openUnder(candidates, share, padded);
      return message && accept(message, counter);
    });
    if (opened) return opened;
    if (repeat) return { status: "duplicate", reason: REASONS.duplicate };
    if (have >= need) {
      return { status: "forged", reason: `no ${need} of its shares open: the key is wrong, or a share was changed` };
    }
    return { status: "malformed", reason: `waiting for more shares: ${have} of ${need}`, pending: { have, need } };
  }

  function judge(share: Share, address?: string, sender?: string): Result {
    if (!keys) return { status: "unknown-device", reason: "the share is encrypted, and no key was given" };
    const candidates = candidatesFor(keys, share.hint, address);
    if (!candidates.length) {
      return { status: "unknown-device", reason: address ? "no key for this address" : ADDRESS_NEEDED };
    }
    const name = address && candidates[0].name;
    if (address && !endsIn(address, share.hint)) {
      return { status: "forged", name, reason: "the share names another address: that is wrong, or it was changed" };
    }
    const verdict =
      spent(candidates, share.counter) ?? collect(share, candidates, `${sender ?? address} ${share.hint}`);
    return { name, ...verdict };
  }

  return (data, sender) => {
    const raw = toHex(data);
    let share: Share;
    try {
      share = splitShare(data);
    } catch (error) {
      return { status: "malformed", address: sender, raw, reason: messageOf(error) };
    }
    const address = sender?.includes(":") ? sender : keys?.address;
    const { status, name, ...rest } = judge(share, address, sender);
    return { status, name, address, counter: share.counter, raw, ...rest };
  };
}
