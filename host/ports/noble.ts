// The part of noble that we use, and a scan that keeps going.
import type { EventEmitter } from "node:events";
import { messageOf } from "../system/errors.js";
import { loadOptional } from "../system/optional.js";
import { forgetCrowd, forgetScan, usesHciSocket } from "./noble-internals.js";

interface Characteristic extends EventEmitter {
  uuid: string;
  subscribeAsync(): Promise<void>;
  writeAsync(data: Buffer, withoutResponse: boolean): Promise<void>;
}

export interface Peripheral extends EventEmitter {
  id: string;
  /** Empty or "unknown" where the system hides it. */
  address?: string;
  state: string;
  /** On macOS and Windows, a missing name is null and missing data is empty. */
  advertisement: {
    localName?: string | null;
    serviceData?: { uuid: string; data: Buffer }[];
    manufacturerData?: Buffer;
  };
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

export function loadNoble(): Noble {
  return loadOptional<Noble>("@stoprocent/noble", "Bluetooth");
}

/** Scans until the signal, and starts again whenever the adapter comes back or something else ends the scan. */
export function scan(
  noble: Noble,
  signal: AbortSignal,
  onFound: (peripheral: Peripheral) => void,
  report: (line: string) => void,
): void {
  let silence = 0;
  let stopped = false;

  function start(): void {
    [silence, stopped] = [0, false];
    forgetScan(noble);
    // No service filter: BTHome's UUID is in the service data, and not in the list that filters look at.
    noble.startScanningAsync([], true).catch((error) => report(`Bluetooth: ${messageOf(error)}`));
  }

  function onState(state: string): void {
    if (state === "poweredOn") start();
    else if (state !== "unknown") report(`Bluetooth is ${state}; waiting for it`);
  }

  function onDiscover(peripheral: Peripheral): void {
    silence = 0;
    onFound(peripheral);
  }

  // Not started again at once, so that two programs cannot fight over the adapter at full speed.
  const onStop = (): void => void (stopped = true);
  const everySecond = setInterval(() => {
    forgetCrowd(noble);
    if (noble.state !== "poweredOn") return;
    if (stopped || (usesHciSocket(noble) && ++silence >= LONGEST_SILENCE)) start();
  }, 1000).unref();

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
