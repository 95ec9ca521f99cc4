import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { ByteStream } from "../../src/hal/interfaces.js";
import { MOST_UNSENT } from "../../src/transport/pacing.js";
import { messageOf } from "../system/errors.js";

/** An open serial port, socket or BLE connection. */
export interface Connection extends ByteStream {
  /** Resolves when it ends, for whatever cause. */
  closed: Promise<void>;
  close(): void;
}

/** Somewhere that a board can be reached. */
export interface Port {
  label: string;
  open(signal: AbortSignal): Promise<Connection>;
}

const FIRST_WAIT = 250;
const LONGEST_WAIT = 5000;

export function connectionOver(duplex: Duplex, close: () => void): Connection {
  return {
    write: (bytes) => void (duplex.writableLength < MOST_UNSENT && duplex.write(bytes)),
    onData: (listener) => duplex.on("data", listener),
    closed: new Promise((resolve) =>
      duplex
        .on("close", () => resolve())
        .on("end", resolve)
        .on("error", () => resolve()),
    ),
    close,
  };
}

/** A stream that stays while connections come and go, until the signal. What is written between them is lost. */
export function reconnecting(
  port: Port,
  signal: AbortSignal,
  onConnect: () => void,
  report: (line: string) => void,
): ByteStream {
  let current: Connection | undefined;
  let listener: ((bytes: Uint8Array) => void) | undefined;
  let endWrite: (() => void) | undefined;
  signal.addEventListener("abort", () => current?.close());

  async function keepOpen(): Promise<void> {
    for (let wait = FIRST_WAIT, lastProblem = ""; !signal.aborted; wait = Math.min(wait * 2, LONGEST_WAIT)) {
      try {
        const connection = (current = await port.open(signal));
        if (signal.aborted) return current.close();
        [wait, lastProblem] = [FIRST_WAIT, ""];
        report(`${port.label}: connected`);
        current.onData((bytes) => !signal.aborted && current === connection && listener?.(bytes));
        onConnect();
        await current.closed;
        current.close();
        if (!signal.aborted) report(`${port.label}: disconnected; trying again`);
      } catch (error) {
        if (!signal.aborted && messageOf(error) !== lastProblem)
          report(`${port.label}: ${(lastProblem = messageOf(error))}; trying again`);
      }
      current = undefined;
      endWrite?.();
      await sleep(wait, undefined, { signal }).catch(() => undefined);
    }
  }

  /** A driver may never answer a write that was under way when its connection ended. */
  function write(bytes: Uint8Array): Promise<void> | undefined {
    const written: unknown = current?.write(bytes);
    if (!(written instanceof Promise)) return undefined;
    return new Promise((resolve) => {
      endWrite = resolve;
      written.then(resolve, () => resolve());
    });
  }

  void keepOpen();
  return { write, onData: (next) => (listener = next) };
}
