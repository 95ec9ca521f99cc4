import { createRandom } from "../../sim/random.js";
import type { HostLink } from "../../src/transport/link/host.js";
import { singleKey } from "../gateway/receiver/keys.js";
import { createGateway } from "../gateway/receiver/link.js";
import { createOpener, type Opener } from "../gateway/receiver/receiver.js";
import { memoryState } from "../gateway/state/replay.js";
import type { Result } from "../results/result.js";
import type { RunnableSession } from "./session.js";

/** Puts the real receiver on a session's air or wire. `open` judges a packet by hand, with the same replay state. */
export function receiveFrom(
  session: RunnableSession,
  seed: number,
  onResult: (result: Result) => void,
): { open: Opener; link?: HostLink } {
  const { key, address, stream, clock } = session;
  const state = memoryState();
  const open = createOpener({ key, address }, state);
  session.onAdvert((advert) => {
    const result = open(advert);
    if (!result.pending) onResult(result);
  });
  // Seeded challenges make a run repeatable. Real links take theirs from node:crypto.
  const next = createRandom(seed);
  const random = (length: number): Uint8Array => Uint8Array.from({ length }, () => next() * 256);
  return { open, link: stream && createGateway({ stream, clock, keys: singleKey(key), state, onResult, random }) };
}
