// A board's Nordic UART service, through noble.
import { FROM_BOARD, TO_BOARD, UART_SERVICE } from "../../src/transport/nordic-uart.js";
import { isWanted, Unavailable, type Uart } from "./bluetooth.js";
import { scan, type Noble, type Peripheral } from "./noble.js";

/** As noble spells them. */
const [SERVICE, ...CHARACTERISTICS] = [UART_SERVICE, TO_BOARD, FROM_BOARD].map((uuid) => uuid.replaceAll("-", ""));

async function find(noble: Noble, wanted: string, signal: AbortSignal): Promise<Peripheral> {
  const scanning = new AbortController();
  try {
    return await new Promise((resolve, reject) => {
      signal.throwIfAborted();
      signal.addEventListener("abort", () => reject(new Error("stopped")), { signal: scanning.signal });
      const onFound = (peripheral: Peripheral): void => void (isWanted(peripheral, wanted) && resolve(peripheral));
      scan(noble, scanning.signal, onFound, (cause) => reject(new Unavailable(cause)));
    });
  } finally {
    scanning.abort();
  }
}

async function subscribe(peripheral: Peripheral, closed: Promise<void>, close: () => void): Promise<Uart> {
  await peripheral.connectAsync();
  const { characteristics } = await peripheral.discoverSomeServicesAndCharacteristicsAsync([SERVICE], CHARACTERISTICS);
  const [toBoard, fromBoard] = CHARACTERISTICS.map((wanted) => characteristics.find(({ uuid }) => uuid === wanted));
  if (!toBoard || !fromBoard) throw new Error("it has no Nordic UART service");
  await fromBoard.subscribeAsync();
  return {
    closed,
    close,
    onData: (listener) => fromBoard.on("data", (data: Buffer | null) => data && listener(data)),
    writePiece: (piece) => toBoard.writeAsync(Buffer.from(piece), false),
  };
}

async function hangUp(peripheral: Peripheral): Promise<void> {
  if (peripheral.state === "connecting") peripheral.cancelConnect();
  else if (peripheral.state === "connected") await peripheral.disconnectAsync();
}

export async function openNobleUart(noble: Noble, wanted: string, signal: AbortSignal): Promise<Uart> {
  const peripheral = await find(noble, wanted, signal);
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
    return await Promise.race([subscribe(peripheral, closed, close), lost]);
  } catch (error) {
    close();
    throw error;
  } finally {
    clearTimeout(deadline);
    signal.removeEventListener("abort", close);
  }
}
