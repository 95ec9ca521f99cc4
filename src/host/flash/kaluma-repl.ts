import { randomInt } from "node:crypto";
import type { Connection, Port } from "../ports/connection.js";
import type { Terminal } from "./console.js";

/** Kaluma's REPL. It has no flow control, so each line waits until the one before has been dealt with. */
export function kalumaTerminal(port: Port, timeout: number): Terminal {
  let connection: Connection | undefined;
  let transcript = "";
  let onData = (): void => undefined;

  async function open(): Promise<Connection> {
    const opened = await port.open(AbortSignal.timeout(timeout * 1000));
    opened.onData((bytes) => {
      transcript += Buffer.from(bytes).toString("latin1");
      onData();
    });
    // "a" aborts a transfer that an interrupted run left open, and the return ends half a line.
    opened.write(Buffer.from("a\r"));
    return opened;
  }

  /** False if the board fell silent or went away. */
  function enter(open: Connection, line: string): Promise<boolean> {
    const mark = randomInt(1e9);
    open.write(Buffer.from(`${line}\rconsole.log("#"+${mark}+";")\r`));
    let silence: NodeJS.Timeout;
    return new Promise<boolean>((resolve) => {
      silence = setTimeout(resolve, timeout * 1000, false);
      onData = (): void => void (transcript.includes(`#${mark};`) && resolve(true));
      void open.closed.then(() => resolve(false));
    }).finally(() => clearTimeout(silence));
  }

  return {
    async type(lines, _end, reset): Promise<string> {
      connection ??= await open();
      transcript = "";
      for (const line of reset ? [".reset", ...lines] : lines) if (!(await enter(connection, line))) break;
      return transcript;
    },
    close(): void {
      connection?.close();
      connection = undefined;
    },
  };
}
