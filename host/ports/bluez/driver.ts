// Bluetooth through BlueZ's D-Bus service. Whatever goes wrong, the remedy is a new session.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../system/errors.js";
import { Unavailable, type Bluetooth, type Sighting } from "../bluetooth.js";
import { discover, useAdapter } from "./discovery.js";
import { openSession } from "./session.js";
import { openBluezUart } from "./uart.js";

/** Milliseconds of silence after which a scan is started again, and between tries. */
const LONGEST_SILENCE = 30_000;
const PAUSE = 1000;

/** Why BlueZ cannot be used, if it is absent or refuses us. One that is only slow, or has no adapter yet, can be. */
export async function obstacleToBluez(): Promise<string | undefined> {
  try {
    return void (await openSession()).end();
  } catch (error) {
    return error instanceof Unavailable ? error.message : undefined;
  }
}

/** Scans until the signal or a long silence, and throws at any other end. */
async function scanOnce(
  signal: AbortSignal,
  onSighting: (sighting: Sighting) => void,
  onStart: () => void,
): Promise<void> {
  const session = await openSession(signal);
  const calm = new Error("stopped");
  const stop = (): void => session.end(calm);
  const silence = setTimeout(stop, LONGEST_SILENCE);
  signal.addEventListener("abort", stop);
  try {
    signal.throwIfAborted();
    await discover(session, useAdapter(session), (sighting) => (silence.refresh(), onSighting(sighting)));
    onStart();
    if (!session.ended.aborted) await once(session.ended, "abort");
    if (session.ended.reason !== calm) throw session.ended.reason;
  } finally {
    signal.removeEventListener("abort", stop);
    clearTimeout(silence);
    stop();
  }
}

const scan: Bluetooth["scan"] = async (signal, onSighting, onTrouble) => {
  let lastTrouble = "";
  while (!signal.aborted) {
    try {
      await scanOnce(signal, onSighting, () => (lastTrouble = ""));
    } catch (error) {
      if (!signal.aborted && messageOf(error) !== lastTrouble) onTrouble((lastTrouble = messageOf(error)));
      await sleep(PAUSE, undefined, { signal }).catch(() => undefined);
    }
  }
};

export function bluez(): Bluetooth {
  return { scan, openUart: async (wanted, signal) => openBluezUart(await openSession(signal), wanted, signal) };
}
