import type { Firmware } from "../src/hal/profile.js";

/** What the program is called in the stack of an error. */
export const PROGRAM = "sensorseal-program";
const FRAMES = new RegExp(`${PROGRAM}:(\\d+):(\\d+)`, "g");

/** The places in the user's files that an error came through, innermost first. */
export function placesOf(error: unknown, { code = "", places_ = [] }: Partial<Firmware>): string[] {
  const stack = (error as Error | undefined)?.stack;
  if (typeof stack !== "string") return [];
  const places = [...stack.matchAll(FRAMES)].map(([, line, column]) => {
    const offset = code.split("\n", +line - 1).reduce((sum, text) => sum + text.length + 1, +column - 1);
    return places_.findLast(([from]) => from <= offset)?.[1] ?? "";
  });
  return [...new Set(places)].filter(Boolean);
}
