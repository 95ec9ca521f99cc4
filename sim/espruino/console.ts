// Espruino's REPL, as far as its tools rely on it: whole lines, a prompt, Ctrl-C, and 0x10 to silence one line.
import type { Repl } from "../console.js";

const QUIET = "\x10";
const CTRL_C = "\x03";

export const espruinoRepl: Repl = (line, { evaluate, write }) => {
  const code = line.slice(line.lastIndexOf(CTRL_C) + 1);
  const quiet = code.startsWith(QUIET);
  if (!quiet) write(`${code}\r\n`);
  const value = evaluate(code.replaceAll(QUIET, ""));
  if (!quiet) write(`=${String(value)}\r\n>`);
};
