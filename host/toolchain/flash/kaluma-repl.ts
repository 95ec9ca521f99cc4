import { randomInt } from "node:crypto";
import type { Connection, Port } from "../../ports/connection.js";
import { hasNewMatch, type Terminal } from "./console.js";

const CTRL_C = "\x03";

/** Kaluma's REPL. It has no flow control, so each line waits until the one before has been dealt with. */
export function kalumaTerminal(port: Port, timeout: number): Terminal {
  let connection: Connection | undefined;
  let transcript = "";
  let onData: ((seen: number) => void) | undefined;

  async function open(): Promise<Connection> {
    const opened = await port.open(AbortSignal.timeout(timeout * 1000));
    opened.onData((bytes) => {
      if (!onData) return;
      transcript += Buffer.from(bytes).toString("latin1");
      onData(transcript.length - bytes.length);
    });
    // "a" aborts a transfer that an interrupted run left open, and the return ends half a line.
    opened.write(Buffer.from("a\r"));
    return opened;
  }

  /** False if the board made no progress for too long, or went away. */
  function waitFor(open: Connection, end: RegExp, progress?: RegExp): Promise<boolean> {
    let deadline: NodeJS.Timeout;
    return new Promise<boolean>((resolve) => {
      deadline = setTimeout(() => {
        // It stops a program that is stuck in a loop.
        open.write(Buffer.from(`${CTRL_C}\r`));
        resolve(false);
      }, timeout * 1000);
      onData = (seen): void => {
        if (hasNewMatch(progress, transcript, seen)) deadline.refresh();
        if (hasNewMatch(end, transcript, seen)) resolve(true);
      };
      void open.closed.then(() => resolve(false));
    }).finally(() => {
      clearTimeout(deadline);
      onData = undefined;
    });
  }

  return {
    wayIn: "If its program keeps it busy, ground GP22 at power-up, which skips the program",
    async type(lines, end, reset, progress): Promise<string> {
      connection ??= await open();
      transcript = "";
      for (const line of reset ? [".reset", ...lines] : lines) {
        const mark = randomInt(1e9);
        connection.write(Buffer.from(`${line}\rconsole.log("#"+${mark}+";")\r`));
        if (!(await waitFor(connection, new RegExp(`#${mark};`), progress))) return transcript;
      }
      if (!end.test(transcript)) await waitFor(connection, end, progress);
      return transcript;
    },
    close(): void {
      connection?.close();
      connection = undefined;
    },
  };
}
