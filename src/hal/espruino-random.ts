declare const E: { hwRand(): number };

/**
 * 32 bits from the chip's noise source, on an nRF52 or RP2040. Elsewhere it may be `rand()`. An nRF52 whose pool stays
 * empty throws, and gives 0 if its SoftDevice refuses the call.
 */
export function noiseWord(): number {
  return E.hwRand();
}
