// A board's Nordic UART service, through noble.
import { BLE_PAYLOAD, FROM_BOARD, TO_BOARD, UART_SERVICE } from "../../src/transport/nordic-uart.js";
import { pacedWriter } from "../../src/transport/pacing.js";
import type { Connection, Port } from "./connection.js";
import { scan, type Noble, type Peripheral } from "./noble.js";

/** As noble spells them. */
const [SERVICE, ...CHARACTERISTICS] = [UART_SERVICE, TO_BOARD, FROM_BOARD].map((uuid) => uuid.replaceAll("-", ""));

async function find(
  noble: Noble,
  wanted: string,
  signal: AbortSignal,
  report: (line: string) => void,
): Promise<Peripheral> {
  const plain = (text?: string | null): string | undefined => text?.toLowerCase().replace(/[:-]/g, "");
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

async function hangUp(peripheral: Peripheral): Promise<void> {
  if (peripheral.state === "connecting") peripheral.cancelConnect();
  else if (peripheral.state === "connected") await peripheral.disconnectAsync();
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
          hangUp(peripheral.off("disconnect", close)).catch(() => undefined);
          resolve();
        };
      });
      peripheral.on("disconnect", close);
      signal.addEventListener("abort", close);
      const deadline = setTimeout(close, 20_000).unref();
      try {
        const lost = closed.then(() => Promise.reject(new Error("the connection ended before it was ready")));
        return await Promise.race([openUart(peripheral, closed, close), lost]);
      } catch (error) {
        close();
        throw error;
      } finally {
        clearTimeout(deadline);
        signal.removeEventListener("abort", close);
      }
    },
  };
}
