/** A board that cannot send says why in the clear, after this: as its advertised name, or as a line on its UART. */
export const FAULT_PREFIX = "sensorseal: ";

/** The code of an error that a board's owner can act on. Any other is "app": its text might give a reading away. */
export function faultCode(error: unknown): string {
  const message = "" + (error && (error as Error).message);
  // Not a RegExp: Espruino's has no choice within a group.
  const known =
    "no-key no-tables no-answer counter-lost counter-spent counter-full flash self-test memory range size length queue-full";
  return known.split(" ").indexOf(message.split("+")[0]) < 0 ? "app" : message;
}
