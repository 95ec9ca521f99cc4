// The host's end of a live link, tied to keys and replay state.
import { randomBytes } from "node:crypto";
import type { ByteStream, Clock } from "../../hal/interfaces.js";
import { FAULT_PREFIX } from "../../transport/fault.js";
import { createHostLink, type HostLink } from "../../transport/link/host.js";
import { acceptedFrame, carriesMessage, refusedFrame } from "./frames.js";
import { linkStateId, type KeySource } from "./keys.js";
import { faultReason, type Result } from "./result.js";
import type { ReplayState } from "./state.js";

export interface GatewayOptions {
  stream: ByteStream;
  clock: Clock;
  keys: KeySource;
  state: ReplayState;
  /** False leaves messages with the board, unacknowledged, for later. */
  hasRoom?(): boolean;
  /** An accepted message is acknowledged when this returns, so it must have committed the state by then. */
  onResult(result: Result): void;
  random?(length: number): Uint8Array;
}

const FAULT_LINE = new RegExp(`${FAULT_PREFIX}([-+a-z\\d]{1,20})\\r?\\n`, "g");

/** The same stream, with the lines in which a board says why it cannot send picked out on the way. */
function watchingFaults(stream: ByteStream, onFault: (code: string) => void): ByteStream {
  let recent = "";
  return {
    write: (bytes) => stream.write(bytes),
    onData: (listener) =>
      stream.onData((bytes) => {
        recent += Buffer.from(bytes).toString("latin1");
        for (const [, code] of recent.matchAll(FAULT_LINE)) onFault(code);
        recent = recent.slice(recent.lastIndexOf("\n") + 1).slice(-40);
        listener(bytes);
      }),
  };
}

export function createGateway({
  stream,
  clock,
  keys,
  state,
  hasRoom,
  onResult,
  random = randomBytes,
}: GatewayOptions): HostLink {
  return createHostLink({
    stream: watchingFaults(stream, (code) => onResult({ status: "malformed", reason: faultReason(code) })),
    clock,
    random,
    keysFor: (device, keyId) => keys.linkKeys(device, keyId),
    lastCounter: (device) => state.get(linkStateId(device))?.counter ?? -1,
    onMessage({ device, counter, bytes, frame }): boolean {
      if (hasRoom?.() === false) return false;
      state.set(linkStateId(device), { counter });
      onResult(acceptedFrame(frame, bytes, keys));
      return true;
    },
    onRefusal(why, frame): void {
      // Repeated tickets and acknowledgements are the link's own business.
      if (why !== "early" && (why !== "duplicate" || carriesMessage(frame!))) onResult(refusedFrame(why, frame, keys));
    },
  });
}
