// Scripts for a board's console, which carries on after a failed line and may lose or garble any of them.
import { randomInt } from "node:crypto";

/** A way of typing at a board. */
export interface Terminal {
  /**
   * Types the lines, and gives what the board printed up to `end`, or until the wait ran out. That text may hold keys.
   * With `reset`, whatever runs on the board is stopped first. Only output that matches `progress` prolongs the wait:
   * a board may chatter for ever without having heard a word.
   */
  type(lines: string[], end: RegExp, reset: boolean, progress?: RegExp): Promise<string>;
  /** What to try when the board does not answer. */
  wayIn?: string;
  close(): void;
}

/** One JavaScript expression. It throws to stop the script, and calls `ssSay(value)` to answer. */
export interface Step {
  /** For messages, such as "write ss.key". */
  what: string;
  code: string;
}

/** The transcript is never shown, so what we know how to read in it is put in our own words. */
const CAUSES: [RegExp, string][] = [
  [/Port .* not found/, "there is no such port"],
  [/ECONNREFUSED/, "the connection was refused"],
  [/Permission denied|EACCES/, "permission to open the port was denied"],
  [/Cannot lock port|Resource busy/, "another program has the port open"],
  [/Unable to (connect|open device)|RECEIVE ERROR|Disconnected\./, "the connection failed"],
  [/Unable to find or create file|No space left/, "its storage is full"],
  [/already written with/, 'a power cut has damaged its storage; type require("Storage").eraseAll() at its console'],
  [/FIFO_FULL|UART_OVERFLOW|buffer overflow/, "it could not take input that fast"],
  [/MEMORY|Out of memory/, "it ran out of memory"],
];

function causeIn(transcript: string): string | undefined {
  return CAUSES.find(([pattern]) => pattern.test(transcript))?.[1];
}

export function garbled(): Error {
  return new Error("the board's answer was garbled; run this again");
}

/** Code that was written on several lines, as the one line that a console takes. */
export function oneLine(code: string): string {
  return code.replace(/\n */g, "");
}

/** Each line runs only if all before it did. The random start keeps an earlier script's state and answers out. */
function linesOf(steps: Step[], start: number, task = "ssEnd()"): string[] {
  return [
    `var ssAt=${start},ssSaid=0,ssSay=function(v){ssSaid++;console.log("@"+${start}+" "+JSON.stringify(v)+" ;")},` +
      `ssEnd=function(){console.log("@"+${start}+"="+(ssAt-${start})+","+ssSaid+";");};`,
    ...steps.map(({ code }, index) => `if(ssAt==${start + index})ssAt=(${code},${start + index + 1});`),
    `if(ssAt==${start + steps.length}){${task}}else ssEnd();`,
  ];
}

/** The board gave no word that a script had ended. */
export class Unanswered extends Error {
  constructor(
    message: string,
    /** What it had answered by then. */
    readonly answers: unknown[],
    /** Why, if that could be told. */
    readonly reason?: string,
  ) {
    super(message);
  }
}

function parsed(json: string): unknown[] {
  try {
    return [JSON.parse(json)];
  } catch {
    return [];
  }
}

/**
 * Runs the steps in order and gives their answers. It throws unless the board itself says that it did them all.
 * `task` is statements to run after them. It may go on answering from timers, and must call `ssEnd()` at last.
 */
export async function runSteps(terminal: Terminal, steps: Step[], reset = false, task?: string): Promise<unknown[]> {
  const start = randomInt(1e8, 9e8);
  const end = new RegExp(`@${start}=(-?\\d+),(\\d+);`);
  const lines = linesOf(steps, start, task);
  // A task may leave Espruino no memory to say that it has ended. Its own complaint needs none.
  const last = task ? new RegExp(`${end.source}|OUT OF MEMORY`) : end;
  const transcript = withoutFlowControl(await terminal.type(lines, last, reset, new RegExp(`@${start} `)));
  const [, done, said] = end.exec(transcript) ?? [];
  const cause = causeIn(transcript);
  const answers = [...transcript.matchAll(new RegExp(`@${start} (.*) ;`, "g"))].flatMap(([, json]) => parsed(json));
  if (done === undefined) {
    const advice = `is it on, and its console open? ${terminal.wayIn ?? ""}`.trim();
    throw new Unanswered(`the board did not answer: ${cause ?? advice}`, answers, cause);
  }
  if (+done !== steps.length) {
    throw new Error(`the board did not ${steps[+done]?.what ?? "take the script"}${cause ? `: ${cause}` : ""}`);
  }
  // An answer that was lost whole would read as a file that is not there.
  if (answers.length !== +said) throw garbled();
  return answers;
}

/** Whether a match ends in the part of a text that has just come, which starts at `from`. */
export function hasNewMatch(pattern: RegExp | undefined, text: string, from: number): boolean {
  if (!pattern) return false;
  const start = Math.max(0, from - 100);
  const matches = text.slice(start).matchAll(new RegExp(pattern, "g"));
  return [...matches].some((match) => start + match.index + match[0].length > from);
}

/** XON and XOFF break in anywhere. */
export function withoutFlowControl(text: string): string {
  return text.replaceAll("\x11", "").replaceAll("\x13", "");
}
