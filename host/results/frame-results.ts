// Link frames as results. The page uses this too, so it needs nothing from Node.
import { toHex } from "../../src/transport/hex.js";
import { identityIn, type Refusal } from "../../src/transport/link/channel.js";
import { KIND_MASK, MESSAGE, NOTICE } from "../../src/transport/link/format.js";
import type { LinkKeys } from "../../src/transport/link/keys.js";
import { objectsIn } from "../../src/transport/link/readings.js";
import { wordAt } from "../../src/transport/words.js";
import { readingsOf } from "./readings.js";
import { deviceText, REASONS, type Result, type Status } from "./result.js";

export interface LinkKeySource {
  linkKeys(device: number, keyId: number): (LinkKeys & { name?: string }) | undefined;
}

const REFUSALS: Record<Exclude<Refusal, "early">, [Status, string]> = {
  noise: ["malformed", "a frame was lost: it is cut short or fails its check sequence"],
  oversize: ["malformed", "a frame was longer than the link allows"],
  malformed: ["malformed", "this is not a message from a board, in version 1 of the link"],
  unknown: ["unknown-device", "no key for this device and key id"],
  forged: ["forged", "the tag does not match: the key is wrong, or the frame was changed"],
  replay: ["replay", REASONS.replay],
  duplicate: ["duplicate", REASONS.duplicate],
};

function envelope(frame: Uint8Array | undefined, keys?: LinkKeySource): Partial<Result> {
  const identity = frame ? identityIn(frame) : 0;
  if (!frame || !identity) return { raw: frame && toHex(frame) };
  const name = keys?.linkKeys(identity >>> 8, identity & 7)?.name;
  return { name, device: deviceText(identity >>> 8), counter: wordAt(frame, 4), raw: toHex(frame) };
}

export function carriesMessage(frame: Uint8Array): boolean {
  return [MESSAGE, NOTICE].includes(frame[0] & KIND_MASK);
}

export function refusedFrame(why: Exclude<Refusal, "early">, frame?: Uint8Array, keys?: LinkKeySource): Result {
  return { status: REFUSALS[why][0], ...envelope(frame, keys), reason: REFUSALS[why][1] };
}

export function acceptedFrame(frame: Uint8Array, message: Uint8Array, keys?: LinkKeySource): Result {
  const objects = objectsIn(message);
  return {
    status: "ok",
    ...envelope(frame, keys),
    ...(objects ? readingsOf(objects) : { readings: [], data: toHex(message) }),
  };
}
