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
  timeout: number;
}

/** Gives the board's answer, or throws at the timeout. The board's own messages stay with it, for `listen`. */
export async function exchange(
  device: Device,
  route: Route,
  start: (link: HostLink, done: (acknowledged: boolean) => void) => void,
): Promise<boolean> {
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
  let cancel!: () => void;
  try {
    return await new Promise((resolve, reject) => {
      cancel = nodeClock.after(route.timeout * 1000, () => {
        reject(new Error(`${device.name} did not acknowledge within ${route.timeout} s (${last})`));
      });
      start(link, resolve);
    });
  } finally {
    cancel();
    link.close();
    stop.abort();
  }
}
