// The host's end of a live link, tied to keys and replay state.
import { randomBytes } from "node:crypto";
import type { HostLink } from "../../../src/transport/link/host.js";
import { linkStateId } from "../../keys/senders.js";
import { createResultLink, type ResultLinkOptions } from "../../results/link-results.js";
import type { ReplayState } from "../state/replay.js";
import type { KeySource } from "./keys.js";

export interface GatewayOptions extends Pick<ResultLinkOptions, "stream" | "clock" | "hasRoom" | "onResult"> {
  keys: KeySource;
  state: ReplayState;
  random?(length: number): Uint8Array;
}

export function createGateway({ state, random = randomBytes, ...options }: GatewayOptions): HostLink {
  return createResultLink({
    ...options,
    random,
    lastCounter: (device) => state.get(linkStateId(device))?.counter ?? -1,
    setCounter: (device, counter) => state.set(linkStateId(device), { counter }),
  });
}
