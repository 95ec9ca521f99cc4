/** A board that cannot send says why in the clear, after this: as its advertised name, or as a line on its UART. */
export const FAULT_PREFIX = "sensorseal: ";

/** The code of an error that a board's owner can act on. Any other is "app": its text might give a reading away. */
export function faultCode(error: unknown): string {
  const code =
    /^(no-key|no-tables|counter-(lost|spent)|flash|self-test|memory|range|size\+\d+|length|queue-full)$/.exec(
      error ? (error as Error).message : "",
    );
  return code ? code[0] : "app";
}
