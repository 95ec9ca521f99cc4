// What real firmware prints at its console, as the lines of a board's log.
import { isUtf8 } from "node:buffer";
import { stripVTControlCharacters } from "node:util";
import type { Firmware } from "../../../src/hal/profile.js";

interface Listeners {
  onLog(line: string): void;
  onFault(line: string, places: string[]): void;
}

/** The rest of a longer line is dropped. */
const LONGEST_LINE = 4096;
const FAULT = /^(Uncaught |sensorseal: |\w*Error\b)/;
const NO_MEMORY = /^(OUT OF MEMORY|New interpreter error: .*\bMEMORY)/;
/** A frame of one of Espruino's stack traces. Two lines follow it: some of the minified code, and a caret. */
const FRAME = / {4}at .*\((\.bootcde)?:\d+:(\d+)\)$/;

/** Without prompts and colours. Kaluma prints UTF-8, and Espruino a byte a character. */
function textOf(line: string): string {
  const bytes = Buffer.from(line.slice(line.lastIndexOf("\r") + 1).slice(0, LONGEST_LINE), "latin1");
  return stripVTControlCharacters(bytes.toString(isUtf8(bytes) ? "utf8" : "latin1")).replace(
    /^>(?=OUT OF|Uncaught)/,
    "",
  );
}

/** Gives the listener for the console's bytes. */
export function consoleLog(
  { places_: places = [] }: Firmware,
  { onLog, onFault }: Listeners,
): (bytes: Uint8Array) => void {
  let rest = "";
  let toSkip = 0;

  function takeFrame([, inProgram, column]: RegExpExecArray): void {
    const place = inProgram && places.findLast(([from]) => from < +column)?.[1];
    if (place) onLog(`  at ${place}`);
    toSkip = 2;
  }

  function take(text: string): void {
    if (toSkip) return void toSkip--;
    const frame = FRAME.exec(text);
    const line = text.slice(0, frame?.index).replace("Error: Error: ", "Error: ");
    if (line) onLog(line);
    if (frame) takeFrame(frame);
    if (NO_MEMORY.test(line)) onFault("it ran out of memory", []);
    else if (FAULT.test(line)) onFault(line, []);
  }

  return (bytes) => {
    const lines = (rest + Buffer.from(bytes).toString("latin1")).split(/\r?\n/);
    rest = lines.pop()!.slice(0, LONGEST_LINE);
    for (const line of lines) take(textOf(line));
  };
}
