// Judges link frames that were recorded.
import { aes, ccmOpen, ccmSeal } from "../../../src/aes/index.js";
import { identityIn, openFrame } from "../../../src/transport/link/channel.js";
import { KIND_MASK, NOTICE } from "../../../src/transport/link/format.js";
import { deframer } from "../../../src/transport/link/framing.js";
import { wordAt } from "../../../src/transport/words.js";
import { linkStateId } from "../../keys/senders.js";
import { acceptedFrame, carriesMessage, refusedFrame } from "../../results/frame-results.js";
import type { Result } from "../../results/result.js";
import { freshness, type ReplayState } from "../state/replay.js";
import type { KeySource } from "./keys.js";

function openMessage(frame: Uint8Array, keys: KeySource | undefined, state: ReplayState): Result {
  const identity = identityIn(frame);
  if (!identity || !carriesMessage(frame)) return refusedFrame("malformed", frame);
  const found = keys?.linkKeys(identity >>> 8, identity & 7);
  if (!found) return refusedFrame("unknown", frame);
  const message = openFrame({ aes, ccmSeal, ccmOpen }, aes(found.uplinkKey), frame);
  const seen = { counter: wordAt(frame, 4) };
  const status = message ? freshness(state.get(linkStateId(found.device)), seen) : "forged";
  if (status !== "ok") return refusedFrame(status, frame, keys);
  state.set(linkStateId(found.device), seen);
  return acceptedFrame(frame, message!, keys);
}

/** Judges one recorded frame, given as it was on the wire from flag to flag. */
export function openRecordedFrame(wire: Uint8Array, keys: KeySource | undefined, state: ReplayState): Result {
  const found: (Uint8Array | "noise" | "oversize")[] = [];
  const keep = (item: (typeof found)[number]): void => void found.push(item);
  deframer(keep, keep)(wire);
  if (found.length > 1) return { status: "malformed", reason: `expected one frame, and found ${found.length}` };
  const [frame = "noise"] = found;
  return typeof frame === "string" ? refusedFrame(frame) : openMessage(frame, keys, state);
}

/** Judges a frame as a result's `raw` gives it. That can look like service data, so only its tag says that it is one. */
export function openBareFrame(frame: Uint8Array, keys: KeySource | undefined, state: ReplayState): Result | undefined {
  if (!identityIn(frame) || !carriesMessage(frame)) return undefined;
  const result = openMessage(frame, keys, state);
  const authentic = ["ok", "duplicate", "replay"].includes(result.status);
  return authentic || (frame[0] & KIND_MASK) === NOTICE ? result : undefined;
}
