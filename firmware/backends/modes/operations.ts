// What firmware/native/espruino/modes.c can do. A script gets the native code of those that it names.
export const EXPAND_KEY = 0;
export const ECB_ENCRYPT = 1;
export const ECB_DECRYPT = 2;
export const CBC_ENCRYPT = 3;
export const CBC_DECRYPT = 4;
export const CTR = 5;
/** Seals. One more opens. */
export const CCM = 6;
/** Moves bytes from the first address to the second. It takes no cipher. */
export const MOVE = 8;

/** The operations from this on take any length, and those before it whole blocks. */
export const FIRST_OF_ANY_LENGTH = 5;

/** Added to an operation, it says that an S-box follows the cipher's words. */
export const OWN_SBOX = 512;
