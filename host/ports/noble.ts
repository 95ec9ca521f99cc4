// The part of noble that we use, and a scan that keeps going.
import type { EventEmitter } from "node:events";
import { messageOf } from "../system/errors.js";
import type { Sighting } from "./bluetooth.js";
import { forgetCrowd, forgetScan, usesHciSocket } from "./noble-internals.js";

interface Characteristic extends EventEmitter {
  uuid: string;
  subscribeAsync(): Promise<void>;
  writeAsync(data: Buffer, withoutResponse: boolean): Promise<void>;
}

export interface Peripheral extends EventEmitter, Sighting {
  state: string;
  connectAsync(): Promise<void>;
  cancelConnect(): void;
  disconnectAsync(): Promise<void>;
  discoverSomeServicesAndCharacteristicsAsync(
    services: string[],
    characteristics: string[],
  ): Promise<{ characteristics: Characteristic[] }>;
}

export interface Noble extends EventEmitter {
  state: string;
  startScanningAsync(services: string[], allowDuplicates: boolean): Promise<void>;
  stopScanningAsync(): Promise<void>;
  stop(): void;
}

/** Seconds of silence after which a scan is started again: a reset of the adapter ends one with no event. */
const LONGEST_SILENCE = 30;

const TROUBLES: Record<string, string> =
  process.platform === "linux"
    ? {
        unauthorized: `Node has no permission to use the Bluetooth adapter; give it with: sudo setcap cap_net_raw+eip ${process.execPath}`,
        unsupported: "this computer has no Bluetooth LE adapter; plug one in, and run this again",
        poweredOff: "the Bluetooth adapter is off or missing; turn it on with: sudo btmgmt power on",
      }
    : {
        unauthorized: "this program has no permission to use Bluetooth; allow your terminal in the privacy settings",
        unsupported: "this computer has no Bluetooth LE adapter; plug one in, and run this again",
        poweredOff: "Bluetooth is off; turn it on in the system's settings",
      };

/** What a state other than "poweredOn" means, and how to mend it. Every fork of noble has the same states. */
export function troubleIn(state: string): string {
  return TROUBLES[state] ?? `Bluetooth is ${state}`;
}

/** Scans until the signal, and starts again whenever the adapter comes back or something else ends the scan. */
export function scan(
  noble: Noble,
  signal: AbortSignal,
  onFound: (peripheral: Peripheral) => void,
  onTrouble: (cause: string) => void,
): void {
  let silence = 0;
  let stopped = false;

  function start(): void {
    [silence, stopped] = [0, false];
    forgetScan(noble);
    // No service filter: BTHome's UUID is in the service data, and not in the list that filters look at.
    noble.startScanningAsync([], true).catch((error) => onTrouble(`the scan did not start (${messageOf(error)})`));
  }

  function onState(state: string): void {
    if (state === "poweredOn") start();
    else if (state !== "unknown") onTrouble(troubleIn(state));
  }

  function onDiscover(peripheral: Peripheral): void {
    silence = 0;
    onFound(peripheral);
  }

  // Not started again at once, so that two programs cannot fight over the adapter at full speed.
  const onStop = (): void => void (stopped = true);
  // This also keeps the process alive where noble has found no adapter to hold open.
  const everySecond = setInterval(() => {
    forgetCrowd(noble);
    if (noble.state !== "poweredOn") return;
    if (stopped || (usesHciSocket(noble) && ++silence >= LONGEST_SILENCE)) start();
  }, 1000);

  // The first look at the state starts noble, which may tell a listener the same state at once.
  const { state } = noble;
  noble.on("discover", onDiscover).on("stateChange", onState).on("scanStop", onStop);
  onState(state);
  signal.addEventListener("abort", () => {
    clearInterval(everySecond);
    noble.off("discover", onDiscover).off("stateChange", onState).off("scanStop", onStop);
    if (noble.state === "poweredOn") noble.stopScanningAsync().catch(() => undefined);
  });
}
