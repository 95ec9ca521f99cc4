// A board's console, a line at a time.
import type { ByteStream } from "../src/hal/interfaces.js";
import { createPort } from "./port.js";
import type { Sandbox } from "./sandbox.js";

/** Deals with one line that was typed at a board's console. */
export type Repl = (line: string, board: { evaluate(code: string): unknown; write(text: string): void }) => void;

export interface BoardConsole {
  far: ByteStream;
  show(text: string): void;
}

/** `reachable` gives the running firmware, or nothing while the board is off or locked. */
export function createConsole(
  repl: Repl,
  reachable: () => Sandbox | undefined,
  later: (task: () => void) => void,
): BoardConsole {
  const port = createPort(later);
  let typed = "";

  function show(text: string): void {
    if (reachable()) port.send(Buffer.from(text, "latin1"));
  }

  function evaluate(code: string): unknown {
    const sandbox = reachable();
    let value: unknown;
    sandbox?.enter(() => (value = sandbox.evaluate(code)));
    return value;
  }

  /** One line a step, so that a reset takes effect before the next. */
  function takeLine(): void {
    if (!reachable()) typed = "";
    const end = typed.search(/[\r\n]/);
    if (end < 0) return;
    const line = typed.slice(0, end);
    typed = typed.slice(end + 1);
    repl(line, { evaluate, write: show });
    later(takeLine);
  }

  port.receive = (bytes): void => {
    const busy = /[\r\n]/.test(typed);
    typed += Buffer.from(bytes).toString("latin1");
    if (!busy) later(takeLine);
  };
  return { far: port.far, show };
}
