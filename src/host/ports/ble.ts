// Adverts and the Nordic UART service, through noble.
import type { EventEmitter } from "node:events";
import { isDeepStrictEqual } from "node:util";
import { join } from "../../transport/words.js";
import { messageOf } from "../errors.js";
import { parseAddress } from "../input/address.js";
import { loadOptional } from "../optional.js";
import { faultInName, holdsShare } from "../receiver/advert-format.js";
import type { Connection, Port } from "./connection.js";
import { BLE_PAYLOAD, FROM_BOARD, TO_BOARD, UART_SERVICE } from "./nordic-uart.js";
import { pacedWriter } from "./pacing.js";

interface Characteristic extends EventEmitter {
  uuid: string;
  subscribeAsync(): Promise<void>;
  writeAsync(data: Buffer, withoutResponse: boolean): Promise<void>;
}

interface Peripheral extends EventEmitter {
  id: string;
  /** Empty or "unknown" where the system hides it. */
  address?: string;
  advertisement: { localName?: string; serviceData?: { uuid: string; data: Buffer }[]; manufacturerData?: Buffer };
  connectAsync(): Promise<void>;
  disconnectAsync(): Promise<void>;
  discoverSomeServicesAndCharacteristicsAsync(
    services: string[],
    characteristics: string[],
  ): Promise<{ characteristics: Characteristic[] }>;
}

/** The part of noble that we use. */
export interface Noble extends EventEmitter {
  state: string;
  startScanningAsync(services: string[], allowDuplicates: boolean): Promise<void>;
  stopScanningAsync(): Promise<void>;
  stop(): void;
}

export interface Scanner {
  /** `sender` is an address, or the system's own id for the board. */
  onAdvert(packet: Uint8Array, sender: string): void;
  onFault(code: string, sender: string): void;
  report(line: string): void;
}

/** As noble spells them. */
const [SERVICE, ...CHARACTERISTICS] = [UART_SERVICE, TO_BOARD, FROM_BOARD].map((uuid) => uuid.replaceAll("-", ""));

export function loadNoble(): Noble {
  return loadOptional<Noble>("@stoprocent/noble", "Bluetooth");
}

function senderOf({ address, id }: Peripheral): string {
  return address && /^([\da-f]{2}[:-]){5}[\da-f]{2}$/i.test(address) ? parseAddress(address) : id;
}

/** Scans until the signal, and starts again whenever the adapter comes back. */
function scan(
  noble: Noble,
  signal: AbortSignal,
  onFound: (peripheral: Peripheral) => void,
  report: (line: string) => void,
): void {
  // No service filter: BTHome's UUID is in the service data, and not in the list that filters look at.
  const onState = (state: string): void => {
    if (state === "poweredOn")
      noble.startScanningAsync([], true).catch((error) => report(`Bluetooth: ${messageOf(error)}`));
    else if (state !== "unknown") report(`Bluetooth is ${state}; waiting for it`);
  };
  noble.on("discover", onFound).on("stateChange", onState);
  onState(noble.state);
  signal.addEventListener("abort", () => {
    noble.off("discover", onFound).off("stateChange", onState);
    if (noble.state === "poweredOn") noble.stopScanningAsync().catch(() => undefined);
  });
}

/** What a board's advert holds for us. */
interface Heard {
  bthome?: Uint8Array;
  share?: Uint8Array;
  fault?: string;
}

function heardFrom({ advertisement }: Peripheral): Heard {
  const { localName = "", serviceData = [], manufacturerData } = advertisement;
  const data = serviceData.find(({ uuid }) => uuid.toLowerCase() === "fcd2")?.data;
  return {
    // The UUID goes in front, so that the bytes are never taken for anything but service data.
    bthome: data && join([0xd2, 0xfc], data),
    share: manufacturerData && holdsShare(manufacturerData) ? new Uint8Array(manufacturerData) : undefined,
    fault: faultInName(localName),
  };
}

/**
 * A board sends one kind of advert at a time, but noble keeps each field until another advert replaces it. Where there
 * are several, only those that changed are on air; the others would pass for replays and old faults.
 */
function withoutStale(heard: Heard, before?: Heard): Heard {
  const fields = Object.entries(heard).filter(([, value]) => value);
  if (fields.length < 2) return heard;
  if (!before) return { ...heard, fault: undefined };
  return Object.fromEntries(fields.filter(([kind, value]) => !isDeepStrictEqual(value, before[kind as keyof Heard])));
}

export function scanAdverts(noble: Noble, signal: AbortSignal, scanner: Scanner): void {
  const last = new WeakMap<Peripheral, Heard>();
  function onFound(peripheral: Peripheral): void {
    const heard = heardFrom(peripheral);
    const { bthome, share, fault } = withoutStale(heard, last.get(peripheral));
    last.set(peripheral, heard);
    if (bthome) scanner.onAdvert(bthome, senderOf(peripheral));
    if (share) scanner.onAdvert(share, senderOf(peripheral));
    if (fault) scanner.onFault(fault, senderOf(peripheral));
  }
  scan(noble, signal, onFound, scanner.report);
}

async function find(
  noble: Noble,
  wanted: string,
  signal: AbortSignal,
  report: (line: string) => void,
): Promise<Peripheral> {
  const plain = (text = ""): string => text.toLowerCase().replace(/[:-]/g, "");
  const scanning = new AbortController();
  try {
    return await new Promise((resolve, reject) => {
      signal.addEventListener("abort", () => reject(new Error("stopped")), { signal: scanning.signal });
      const matches = ({ id, address, advertisement }: Peripheral): boolean =>
        [id, address, advertisement.localName].some((known) => plain(known) === plain(wanted));
      scan(noble, scanning.signal, (peripheral) => matches(peripheral) && resolve(peripheral), report);
    });
  } finally {
    scanning.abort();
  }
}

async function openUart(peripheral: Peripheral, closed: Promise<void>, close: () => void): Promise<Connection> {
  await peripheral.connectAsync();
  const { characteristics } = await peripheral.discoverSomeServicesAndCharacteristicsAsync([SERVICE], CHARACTERISTICS);
  const [toBoard, fromBoard] = CHARACTERISTICS.map((wanted) => characteristics.find(({ uuid }) => uuid === wanted));
  if (!toBoard || !fromBoard) throw new Error("it has no Nordic UART service");
  await fromBoard.subscribeAsync();
  return {
    closed,
    close,
    onData: (listener) => fromBoard.on("data", (data: Buffer | null) => data && listener(data)),
    write: pacedWriter(BLE_PAYLOAD, (piece) => toBoard.writeAsync(Buffer.from(piece), false), close),
  };
}

/** A board's BLE UART, by its address, its advertised name, or the system's id for it. */
export function blePort(noble: Noble, wanted: string, report: (line: string) => void): Port {
  return {
    label: wanted,
    async open(signal): Promise<Connection> {
      const peripheral = await find(noble, wanted, signal, report);
      let close!: () => void;
      const closed = new Promise<void>((resolve) => {
        close = (): void => {
          peripheral
            .off("disconnect", close)
            .disconnectAsync()
            .catch(() => undefined);
          resolve();
        };
      });
      peripheral.on("disconnect", close);
      const deadline = setTimeout(close, 20_000).unref();
      try {
        const lost = closed.then(() => Promise.reject(new Error("the connection ended before it was ready")));
        return await Promise.race([openUart(peripheral, closed, close), lost]);
      } catch (error) {
        close();
        throw error;
      } finally {
        clearTimeout(deadline);
      }
    },
  };
}
