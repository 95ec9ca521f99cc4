// One command or rekey over the link, for `send` and `keys rotate`.
import type { Command } from "commander";
import type { HostLink } from "../../transport/link/host.js";
import { nodeClock } from "../clock.js";
import { UsageError } from "../errors.js";
import type { Device } from "../keyring/device.js";
import { progress } from "../output/terminal.js";
import { reconnecting } from "../ports/connection.js";
import { createGateway } from "../receiver/gateway.js";
import { keyringKeys } from "../receiver/keys.js";
import { memoryState } from "../receiver/state.js";
import { wholeNumber } from "./options.js";
import { portsFrom, withPortOptions, type PortFlags } from "./port-options.js";

export interface ExchangeFlags extends PortFlags {
  timeout: number;
}

export function withExchangeOptions(command: Command): Command {
  return withPortOptions(command).option(
    "--timeout <seconds>",
    "how long to keep trying",
    wholeNumber("--timeout", 1, 86400),
    30,
  );
}

export function portCount({ serial = [], tcp = [], ble = [] }: PortFlags): number {
  return serial.length + tcp.length + ble.length;
}

export function checkOnePort(flags: PortFlags): void {
  if (portCount(flags) !== 1) throw new UsageError("say where the board is, with one of --serial, --tcp and --ble");
}

/** Gives the board's answer, or throws at the timeout. The board's own messages stay with it, for `listen`. */
export async function exchange(
  device: Device,
  flags: ExchangeFlags,
  start: (link: HostLink, done: (acknowledged: boolean) => void) => void,
): Promise<boolean> {
  const stop = new AbortController();
  const [port] = portsFrom(flags, stop.signal);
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
      cancel = nodeClock.after(flags.timeout * 1000, () => {
        reject(new Error(`${device.name} did not acknowledge within ${flags.timeout} s (${last})`));
      });
      start(link, resolve);
    });
  } finally {
    cancel();
    link.close();
    stop.abort();
  }
}
