// Text that can be read in two ways. It may be a key, so errors describe its readings and never show them.

/** Whether bytes could be what the caller is reading. It settles a doubt if it holds for just one reading. */
export type Fits = (bytes: Uint8Array) => boolean;

export function settle(readings: Uint8Array[], fits: Fits | undefined, doubt: string): Uint8Array {
  const fitting = fits ? readings.filter(fits) : [];
  if (fitting.length !== 1) throw new Error(doubt);
  return fitting[0];
}

/** An error that knows its line, counted from 1. */
export function errorAt(text: string, offset: number, message: string): Error {
  return Object.assign(new Error(message), { line: text.slice(0, offset).split("\n").length });
}

export function lineOf(error: unknown): number | undefined {
  const { line, cause } = error as { line?: number; cause?: unknown };
  return line ?? (cause ? lineOf(cause) : undefined);
}
