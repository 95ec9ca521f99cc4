// The native code of firmware/backends/modes, which the build links for each script, and three offsets in it.
export function thumbCode(): string {
  return "";
}

export const ENTRY_AT: number = 0;
export const CHAIN_AT: number = 0;
export const SBOX_AT: number = 0;
/** Whether the code starts with that of the beacon or the link. */
export const SHARES_CODE: boolean = false;
