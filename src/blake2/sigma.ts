/** The message schedule SIGMA (RFC 7693 section 2.7): ten rounds of sixteen word numbers, a hex digit each. */
export const SIGMA =
  "0123456789abcdefea489fd61c02b753b8c052fdae3671947931dcbe265a40f8905724afe1bc683d" +
  "2c6a0b834d75fe19c51fed4a0763928bdb7ec13950f4862a6fe9b308c2d714a5a2847615fb9e3cd0";
