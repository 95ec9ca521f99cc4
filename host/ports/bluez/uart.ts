// A board's Nordic UART service, through BlueZ. A connection there belongs to no program, and outlives us.
import { Variant } from "@jellybrick/dbus-next";
import { FROM_BOARD, TO_BOARD } from "../../../src/transport/nordic-uart.js";
import { messageOf } from "../../system/errors.js";
import { beforeExit } from "../../system/signals.js";
import { isWanted, type Uart } from "../bluetooth.js";
import { errorName } from "./bus.js";
import { discover, sightingOf, useAdapter } from "./discovery.js";
import type { Session } from "./session.js";

/** Milliseconds for BlueZ to read a board's services. */
const LONGEST_READING = 30_000;
const IN_USE = "another program on this computer is connected to it";

/** Waits for `start` to call back, unless the session ends or the signal comes first. */
function waitFor<T>(session: Session, signal: AbortSignal, start: (done: (value: T) => void) => unknown): Promise<T> {
  const settled = new AbortController();
  return new Promise<T>((resolve, reject) => {
    for (const stop of [session.ended, signal]) {
      stop.throwIfAborted();
      stop.addEventListener("abort", () => reject(stop.reason), { signal: settled.signal });
    }
    Promise.resolve(start(resolve)).catch(reject);
  }).finally(() => settled.abort());
}

/** The board's path. One that BlueZ only remembers does not count, and one that is connected does not advertise. */
async function find(session: Session, wanted: string, signal: AbortSignal): Promise<string> {
  const adapter = useAdapter(session);
  const isConnected = (path: string): boolean => {
    const device = session.get("Device1", path);
    return device?.Adapter === adapter && device.Connected && isWanted(sightingOf(device), wanted);
  };
  const [connected] = session.all("Device1").find(([path]) => isConnected(path)) ?? [];
  if (connected) return connected;
  let started: Promise<void> | undefined;
  const found = await waitFor<string>(session, signal, (done) => {
    session.watch("Device1", (path) => isConnected(path) && done(path));
    return (started = discover(session, adapter, (sighting, path) => isWanted(sighting, wanted) && done(path)));
  });
  await started;
  // Some adapters connect badly while they scan. This ends our own scan alone.
  await session.call("Adapter1", adapter, "StopDiscovery").catch(() => undefined);
  return found;
}

/** The paths of the two characteristics. */
async function readServices(session: Session, device: string, signal: AbortSignal): Promise<string[]> {
  const isRead = await waitFor<boolean>(session, signal, (done) => {
    const check = (): void => void (session.get("Device1", device)?.ServicesResolved && done(true));
    setTimeout(done, LONGEST_READING, false).unref();
    session.watch("Device1", check);
    check();
  });
  if (!isRead) throw new Error("its services could not be read");
  // BlueZ may announce them just after it has called the services read, but sends all that before any answer.
  await session.call("Adapter1", session.get("Device1", device)!.Adapter, "GetDiscoveryFilters");
  const own = session.all("GattCharacteristic1").filter(([path]) => path.startsWith(`${device}/`));
  return [TO_BOARD, FROM_BOARD].map((uuid) => {
    const [path] = own.find(([, { UUID }]) => UUID === uuid) ?? [];
    if (!path) throw new Error("it has no Nordic UART service");
    return path;
  });
}

interface Held {
  /** Whether closing hangs up. Another program's connection, such as a headset's, is left as it is. */
  isOurs: boolean;
  close(): void;
}

/** Ties the session to the connection, so that each ends with the other, and both with the process. */
function hold(session: Session, device: string): Held {
  let closing: Promise<void> | undefined;
  const hangUp = async (): Promise<void> => (held.isOurs ? session.call("Device1", device, "Disconnect") : undefined);
  const held = { isOurs: false, close: () => void (closing ??= hangUp().then(() => session.end(), session.end)) };
  session.ended.addEventListener("abort", beforeExit(held.close));
  session.watch("Device1", (path, { Connected }) => {
    const isLost = path === device && (Connected === false || !session.get("Device1", device));
    if (isLost) session.end(new Error("the connection ended before it was ready"));
  });
  return held;
}

async function connect(session: Session, device: string, signal: AbortSignal, held: Held): Promise<void> {
  // Hanging up also calls off an attempt.
  held.isOurs = true;
  try {
    await waitFor(session, signal, (done) => session.call("Device1", device, "Connect").then(done));
  } catch (error) {
    session.ended.throwIfAborted();
    held.isOurs = errorName(error) !== "InProgress" && !/already in progress/i.test(messageOf(error));
    throw new Error(held.isOurs ? `the connection failed (${messageOf(error)})` : IN_USE, { cause: error });
  }
}

/** The session is used up: it ends with the connection, or with the failure to make one. */
export async function openBluezUart(session: Session, wanted: string, signal: AbortSignal): Promise<Uart> {
  const closed = new Promise<void>((resolve) => session.ended.addEventListener("abort", () => resolve()));
  let close = (): void => session.end();
  try {
    const device = await find(session, wanted, signal);
    session.ended.throwIfAborted();
    const held = hold(session, device);
    ({ close } = held);
    const wasConnected = session.get("Device1", device)?.Connected;
    if (!wasConnected) await connect(session, device, signal, held);
    const [toBoard, fromBoard] = await readServices(session, device, signal);
    // A connection that nobody listens on was left by a program that was killed, and is ours to take.
    if (wasConnected && session.get("GattCharacteristic1", fromBoard)?.Notifying) throw new Error(IN_USE);
    held.isOurs = true;
    await waitFor(session, signal, (done) => session.call("GattCharacteristic1", fromBoard, "StartNotify").then(done));
    // A request is answered, which paces us.
    const options = { type: new Variant("s", "request") };
    return {
      closed,
      close,
      onData: (listener) =>
        session.watch("GattCharacteristic1", (path, { Value }) => path === fromBoard && Value && listener(Value)),
      writePiece: (piece) =>
        session.call("GattCharacteristic1", toBoard, "WriteValue", "aya{sv}", Buffer.from(piece), options),
    };
  } catch (error) {
    close();
    await closed;
    throw error;
  }
}
