import { pacedWriter } from "../../src/transport/pacing.js";
import type { Connection } from "./connection.js";

interface SerialPort {
  readable: ReadableStream<Uint8Array> | null;
  writable: WritableStream<Uint8Array>;
  open(options: { baudRate: number; bufferSize: number }): Promise<void>;
  close(): Promise<void>;
}

/** The part of Web Serial that we use. */
export interface Serial {
  requestPort(): Promise<SerialPort>;
}

const BUFFER_SIZE = 4096;

/** Asks the user for a port, and opens it. */
export async function connectSerial(serial: Serial, baudRate: number): Promise<Connection> {
  const port = await serial.requestPort();
  await port.open({ baudRate, bufferSize: BUFFER_SIZE }).catch((cause) => {
    throw new Error("the port would not open; close any other program that has it, such as the Web IDE", { cause });
  });
  const writer = port.writable.getWriter();
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  let listener: ((bytes: Uint8Array) => void) | undefined;
  let closing = false;
  const ignore = (): void => undefined;

  async function readFrom(source: ReadableStreamDefaultReader<Uint8Array>): Promise<void> {
    for (let chunk = await source.read(); !chunk.done; chunk = await source.read()) listener?.(chunk.value);
    closing = true;
  }

  async function readUntilClosed(): Promise<void> {
    // Line noise, as when a board resets, ends one stream and the port gives another. Unplugging leaves none.
    while (port.readable && !closing) {
      await readFrom((reader = port.readable.getReader())).catch(ignore);
      reader.releaseLock();
    }
    await writer.abort().catch(ignore);
    writer.releaseLock();
    await port.close().catch(ignore);
  }

  function close(): void {
    closing = true;
    reader?.cancel().catch(ignore);
  }

  return {
    name: `a serial port at ${baudRate} baud`,
    closed: readUntilClosed(),
    close,
    onData: (next) => (listener = next),
    write: pacedWriter(BUFFER_SIZE, (piece) => writer.write(piece), close),
  };
}
