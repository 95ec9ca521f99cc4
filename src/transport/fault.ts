/** A board that cannot send says why in the clear, after this: as its advertised name, or as a line on its UART. */
export const FAULT_PREFIX = "sensorseal: ";

/** The code of one of our errors, which is short enough for an advert. Any other error is "app". */
export function faultCode(error: unknown): string {
  const code = /^[a-z][-+a-z0-9]{2,13}$/.exec(error ? (error as Error).message : "");
  return code ? code[0] : "app";
}
