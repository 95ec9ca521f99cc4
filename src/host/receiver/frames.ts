// Link frames as results: both those that were recorded, and those that a live link hands over.
import { aes, ccmOpen, ccmSeal } from "../../aes/index.js";
import { identityIn, openFrame, type Refusal } from "../../transport/link/channel.js";
import { KIND_MASK, MESSAGE, NOTICE } from "../../transport/link/format.js";
import { deframer } from "../../transport/link/framing.js";
import { decodeReadings } from "../../transport/link/readings.js";
import { wordAt } from "../../transport/words.js";
import { deviceText, linkStateId, type KeySource } from "./keys.js";
import { hexOf, REASONS, type Result, type Status } from "./result.js";
import { freshness, type ReplayState } from "./state.js";

const REFUSALS: Record<Exclude<Refusal, "early">, [Status, string]> = {
  noise: ["malformed", "a frame was lost: it is cut short or fails its check sequence"],
  oversize: ["malformed", "a frame was longer than the link allows"],
  malformed: ["malformed", "this is not a message from a board, in version 1 of the link"],
  unknown: ["unknown-device", "no key for this device and key id"],
  forged: ["forged", "the tag does not match: the key is wrong, or the frame was changed"],
  replay: ["replay", REASONS.replay],
  duplicate: ["duplicate", REASONS.duplicate],
};

function envelope(frame: Uint8Array | undefined, keys?: KeySource): Partial<Result> {
  const identity = frame ? identityIn(frame) : 0;
  if (!frame || !identity) return { raw: frame && hexOf(frame) };
  const name = keys?.linkKeys(identity >>> 8, identity & 7)?.name;
  return { name, device: deviceText(identity >>> 8), counter: wordAt(frame, 4), raw: hexOf(frame) };
}

export function carriesMessage(frame: Uint8Array): boolean {
  return [MESSAGE, NOTICE].includes(frame[0] & KIND_MASK);
}

export function refusedFrame(why: Exclude<Refusal, "early">, frame?: Uint8Array, keys?: KeySource): Result {
  return { status: REFUSALS[why][0], ...envelope(frame, keys), reason: REFUSALS[why][1] };
}

export function acceptedFrame(frame: Uint8Array, message: Uint8Array, keys?: KeySource): Result {
  const readings = decodeReadings(message);
  return {
    status: "ok",
    ...envelope(frame, keys),
    readings: readings ?? [],
    data: readings ? undefined : hexOf(message),
  };
}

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
