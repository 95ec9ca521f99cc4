// One command or rekey over the link.
import type { HostLink } from "../../src/transport/link/host.js";
import type { Device } from "../keys/device.js";
import { reconnecting, type Port } from "../ports/connection.js";
import { nodeClock } from "../system/clock.js";
import { progress } from "../system/terminal.js";
import { keyringKeys } from "./receiver/keys.js";
import { createGateway } from "./receiver/link.js";
import { memoryState } from "./state/replay.js";

/** The way to a board, and the seconds for which to keep trying it. */
export interface Route {
  port(signal: AbortSignal): Port;
  /** Without it, a board that is heard gets longer, and longer still for a long command. */
  timeout?: number;
}

const USUAL_SECONDS = 30;

/** A Puck.js that has no native code takes about 0.1 s to open a byte and to seal it again in reply. */
const SECONDS_PER_BYTE = 0.25;

/** The seconds that a board gets for a command of this length, if it is heard in the first 30. */
export function patience(length: number): number {
  return 2 * USUAL_SECONDS + Math.ceil(length * SECONDS_PER_BYTE);
}

export function isHeard({ stats }: HostLink): boolean {
  return stats.framesIn > stats.malformed + stats.unknown + stats.forged;
}

/** Keeps a link up until the work is done. The board's own messages stay with it, for `listen`. */
export async function withLink<T>(
  device: Device,
  route: Route,
  work: (link: HostLink, lastNote: () => string) => Promise<T>,
): Promise<T> {
  const stop = new AbortController();
  const port = route.port(stop.signal);
  let last = `${port.label}: not found`;
  const note = (line: string): void => progress((last = line));
  const link: HostLink = createGateway({
    stream: reconnecting(port, stop.signal, () => link.hello(), note),
    clock: nodeClock,
    keys: keyringKeys([device]),
    state: memoryState(),
    hasRoom: () => false,
    onResult: ({ reason }) => note(reason!),
  });
  try {
    return await work(link, () => last);
  } finally {
    link.close();
    stop.abort();
  }
}

/** Gives the board's answer, or throws at the timeout. */
export function exchange(
  device: Device,
  route: Route,
  length: number,
  start: (link: HostLink, done: (acknowledged: boolean) => void) => void,
): Promise<boolean> {
  return withLink(device, route, (link, lastNote) => {
    let cancel!: () => void;
    return new Promise<boolean>((resolve, reject) => {
      const giveUp = (seconds: number): void =>
        reject(new Error(`${device.name} did not acknowledge within ${seconds} s (${lastNote()})`));
      const first = route.timeout ?? USUAL_SECONDS;
      cancel = nodeClock.after(first * 1000, () => {
        if (route.timeout || !isHeard(link)) return giveUp(first);
        cancel = nodeClock.after((patience(length) - first) * 1000, () => giveUp(patience(length)));
      });
      start(link, resolve);
    }).finally(() => cancel());
  });
}
