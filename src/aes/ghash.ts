// GHASH, SP 800-38D section 6.4. It goes a bit at a time: no table in RAM, and no branch or index on a secret.

function wordAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

function xorWord(bytes: Uint8Array, at: number, word: number): void {
  for (let i = 4; i--; word >>= 8) bytes[at + i] ^= word;
}

/** Multiplies `hash` by `subkey` in GF(2^128) (section 6.3). Words are locals, which interpreters reach fastest. */
function multiply(hash: Uint8Array, subkey: Uint8Array): void {
  let v0 = wordAt(subkey, 0);
  let v1 = wordAt(subkey, 4);
  let v2 = wordAt(subkey, 8);
  let v3 = wordAt(subkey, 12);
  let z0 = 0;
  let z1 = 0;
  let z2 = 0;
  let z3 = 0;
  for (let at = 0; at < 16; hash[at++] = 0) {
    for (let shift = 24; shift < 32; shift++) {
      let mask = (hash[at] << shift) >> 31;
      z0 ^= v0 & mask;
      z1 ^= v1 & mask;
      z2 ^= v2 & mask;
      z3 ^= v3 & mask;
      mask = (v3 << 31) >> 31;
      v3 = (v3 >>> 1) | (v2 << 31);
      v2 = (v2 >>> 1) | (v1 << 31);
      v1 = (v1 >>> 1) | (v0 << 31);
      v0 = (v0 >>> 1) ^ ((mask & 0xe1) << 24);
    }
  }
  [z0, z1, z2, z3].forEach((word, index) => xorWord(hash, index * 4, word));
}

/** The hash of two strings, each filled up to whole blocks with zeros, and then of their lengths in bits. */
export function ghash(subkey: Uint8Array, first: Uint8Array, second: Uint8Array): Uint8Array {
  const hash = new Uint8Array(16);
  const lengths = new Uint8Array(16);
  [first, second, lengths].forEach((bytes, index) => {
    if (index < 2) {
      xorWord(lengths, index * 8, Math.floor(bytes.length / 0x20000000));
      xorWord(lengths, index * 8 + 4, bytes.length << 3);
    }
    for (let at = 0; at < bytes.length;) {
      hash[at & 15] ^= bytes[at];
      if (!(++at & 15) || at == bytes.length) multiply(hash, subkey);
    }
  });
  return hash;
}
