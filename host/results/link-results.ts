// The host's end of a live link, with all that it hears as results. The page uses this too, so it needs no Node.
import type { ByteStream } from "../../src/hal/interfaces.js";
import { FAULT_PREFIX } from "../../src/transport/fault.js";
import { createHostLink, type HostLink, type HostLinkOptions } from "../../src/transport/link/host.js";
import { acceptedFrame, carriesMessage, refusedFrame, type LinkKeySource } from "./frame-results.js";
import { faultResult, type Result } from "./result.js";

export interface ResultLinkOptions extends Pick<HostLinkOptions, "stream" | "clock" | "random" | "lastCounter"> {
  keys: LinkKeySource;
  /** Sets what `lastCounter` gives from now on. */
  setCounter(device: number, counter: number): void;
  /** False leaves messages with the board, unacknowledged, for later. */
  hasRoom?(): boolean;
  /** An accepted message is acknowledged when this returns, so it must have committed the state by then. */
  onResult(result: Result): void;
}

const FAULT_LINE = new RegExp(`${FAULT_PREFIX}([-+a-z\\d]{1,20})\\r?\\n`, "g");

/** The same stream, with the lines in which a board says why it cannot send picked out on the way. */
function watchingFaults(stream: ByteStream, onFault: (code: string) => void): ByteStream {
  let recent = "";
  return {
    write: (bytes) => stream.write(bytes),
    onData: (listener) =>
      stream.onData((bytes) => {
        for (const byte of bytes) recent += String.fromCharCode(byte);
        for (const [, code] of recent.matchAll(FAULT_LINE)) onFault(code);
        recent = recent.slice(recent.lastIndexOf("\n") + 1).slice(-40);
        listener(bytes);
      }),
  };
}

export function createResultLink(options: ResultLinkOptions): HostLink {
  const { stream, clock, random, lastCounter, keys, setCounter, hasRoom, onResult } = options;
  return createHostLink({
    stream: watchingFaults(stream, (code) => onResult(faultResult(code))),
    clock,
    random,
    keysFor: (device, keyId) => keys.linkKeys(device, keyId),
    lastCounter,
    onMessage({ device, counter, bytes, frame }): boolean {
      if (hasRoom?.() === false) return false;
      setCounter(device, counter);
      onResult(acceptedFrame(frame, bytes, keys));
      return true;
    },
    onRefusal(why, frame): void {
      // Repeated tickets and acknowledgements are the link's own business.
      if (why !== "early" && (why !== "duplicate" || carriesMessage(frame!))) onResult(refusedFrame(why, frame, keys));
    },
  });
}
