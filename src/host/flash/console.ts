// Scripts for a board's console, which carries on after a failed line and may lose or garble any of them.
import { randomInt } from "node:crypto";

/** A way of typing at a board. */
export interface Terminal {
  /**
   * Types the lines, and gives what the board printed up to `end`, or until it fell silent. That text may hold keys.
   * With `reset`, whatever runs on the board is stopped first.
   */
  type(lines: string[], end: RegExp, reset: boolean): Promise<string>;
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
  [
    /Port .* not found/,
    "there is no such port; over Bluetooth, it may be out of range or locked, or Node may lack permission to use the adapter",
  ],
  [/ECONNREFUSED/, "the connection was refused"],
  [/Permission denied|EACCES/, "permission to open the port was denied"],
  [/Cannot lock port|Resource busy/, "another program has the port open"],
  [/Unable to (connect|open device)|RECEIVE ERROR|Disconnected\./, "the connection failed"],
  [/Unable to find or create file|No space left/, "its storage is full"],
  [/FIFO_FULL|buffer overflow/, "it could not take input that fast"],
  [/MEMORY|Out of memory/, "it ran out of memory"],
];

function causeIn(transcript: string): string | undefined {
  return CAUSES.find(([pattern]) => pattern.test(transcript))?.[1];
}

export function garbled(): Error {
  return new Error("the board's answer was garbled; run this again");
}

/** Each line runs only if all before it did. The random start keeps an earlier script's state and answers out. */
function linesOf(steps: Step[], start: number): string[] {
  return [
    `var ssAt=${start},ssSaid=0,ssSay=function(v){ssSaid++;console.log("@"+${start}+" "+JSON.stringify(v)+" ;")};`,
    ...steps.map(({ code }, index) => `if(ssAt==${start + index})ssAt=(${code},${start + index + 1});`),
    `console.log("@"+${start}+"="+(ssAt-${start})+","+ssSaid+";");`,
  ];
}

/** Runs the steps in order and gives their answers. It throws unless the board itself says that it did them all. */
export async function runSteps(terminal: Terminal, steps: Step[], reset = false): Promise<unknown[]> {
  const start = randomInt(1e8, 9e8);
  const end = new RegExp(`@${start}=(-?\\d+),(\\d+);`);
  const transcript = withoutFlowControl(await terminal.type(linesOf(steps, start), end, reset));
  const [, done, said] = end.exec(transcript) ?? [];
  const cause = causeIn(transcript);
  if (done === undefined) {
    const locked = "is it on, and its console open? A flashed board is locked: docs/flashing.md says how to get in";
    throw new Error(`the board did not answer: ${cause ?? locked}`);
  }
  if (+done !== steps.length) {
    throw new Error(`the board did not ${steps[+done]?.what ?? "take the script"}${cause ? `: ${cause}` : ""}`);
  }
  // An answer that was lost whole would read as a file that is not there.
  const answers = [...transcript.matchAll(new RegExp(`@${start} (.*) ;`, "g"))];
  if (answers.length !== +said) throw garbled();
  try {
    return answers.map(([, json]) => JSON.parse(json));
  } catch {
    throw garbled();
  }
}

/** XON and XOFF break in anywhere. */
export function withoutFlowControl(text: string): string {
  return text.replaceAll("\x11", "").replaceAll("\x13", "");
}
