import { randomBytes } from "node:crypto";
import type { Transport } from "../../src/hal/profile.js";
import { advertIntake, linkIntake, type Intake } from "../gateway/listen/sources.js";
import { singleKey } from "../gateway/receiver/keys.js";
import { memoryState } from "../gateway/state/replay.js";
import { buildFirmware } from "../toolchain/bundler/firmware.js";
import { DEFAULT_BOARD } from "../toolchain/defaults.js";
import { createSession, runLive } from "./session.js";

/** Feeds `listen` from a simulated Puck.js. Its key is made for this run, so no real key's counters are spent. */
export async function listenToSimulator(intake: Omit<Intake, "keys" | "state">, transport: Transport): Promise<void> {
  const firmware = await buildFirmware({ board: DEFAULT_BOARD, transport });
  const session = createSession({ firmware, seed: 1, key: randomBytes(16) });
  const own = { ...intake, keys: singleKey(session.key), state: memoryState() };
  const { onAdvert } = advertIntake(own);
  session.onAdvert((advert) => onAdvert(advert, session.address));
  if (session.stream) linkIntake(own, session.stream, session.clock);
  session.powerOn();
  intake.signal.addEventListener("abort", runLive(session));
}
