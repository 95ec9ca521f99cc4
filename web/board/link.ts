// The host's end of the link, in the page.
import { createResultLink } from "../../host/results/link-results.js";
import type { Result } from "../../host/results/result.js";
import type { ByteStream } from "../../src/hal/interfaces.js";
import { systemClock } from "../../src/hal/timers.js";
import { toHex } from "../../src/transport/hex.js";
import type { HostLink } from "../../src/transport/link/host.js";
import { keysFromSecret } from "./keys.js";

/**
 * Gives a function that starts a link on each new connection. Nothing is stored: the handshake shows what is fresh.
 * Counters last from one connection to the next, so that a message whose acknowledgement was lost is recorded once.
 */
export function linkStarter(
  hasRoom: () => boolean,
  onResult: (result: Result) => void,
): (stream: ByteStream, secret: Uint8Array) => Promise<HostLink> {
  const counters = new Map<string, number>();
  return async (stream, secret) => {
    const idOf = (device: number): string => `${device} ${toHex(secret)}`;
    const link = createResultLink({
      stream,
      hasRoom,
      onResult,
      clock: systemClock,
      keys: await keysFromSecret(secret),
      random: (length) => crypto.getRandomValues(new Uint8Array(length)),
      lastCounter: (device) => counters.get(idOf(device)) ?? -1,
      setCounter: (device, counter) => counters.set(idOf(device), counter),
    });
    link.hello();
    return link;
  };
}
