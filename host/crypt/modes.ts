import { classic } from "./classic.js";
import type { Mode } from "./mode.js";
import { seal, unseal } from "./sealed.js";
import { stealing } from "./stealing.js";
import { ccmDecrypt, ccmEncrypt, ccmLimit, cmacCheck, cmacSign, gcmDecrypt, gcmEncrypt } from "./tagged.js";

const BLOCK: [number, number] = [16, 16];

export const MODES: Record<string, Mode> = {
  sealed: { summary: "authenticated, any size, no IV to choose", encrypt: seal, decrypt: unseal },
  gcm: {
    summary: "authenticated: ciphertext, then tag, as WebCrypto",
    encrypt: gcmEncrypt,
    decrypt: gcmDecrypt,
    ivLengths: [1, 128],
    usualIvLength: 12,
    tagLengths: [4, 8, 12, 13, 14, 15, 16],
    takesAad: true,
    limit: () => 2 ** 36 - 32,
  },
  ccm: {
    summary: "authenticated: ciphertext, then tag, as the boards; below 16 MiB",
    encrypt: ccmEncrypt,
    decrypt: ccmDecrypt,
    ivLengths: [7, 13],
    tagLengths: [4, 6, 8, 10, 12, 14, 16],
    takesAad: true,
    limit: ccmLimit,
  },
  cmac: {
    summary: "hides nothing: encrypt writes a tag, and decrypt checks --tag",
    encrypt: cmacSign,
    decrypt: cmacCheck,
    tagLengths: [8, 9, 10, 11, 12, 13, 14, 15, 16],
  },
  cbc: { summary: "not authenticated; PKCS#7 padding", ...classic("cbc"), ivLengths: BLOCK, pads: true },
  "cbc-cs1": { summary: "not authenticated; ciphertext stealing as OpenSSL", ...stealing("CS1"), ivLengths: BLOCK },
  "cbc-cs3": { summary: "not authenticated; the same as cbcCtsEncrypt", ...stealing("CS3"), ivLengths: BLOCK },
  ctr: { summary: "not authenticated; 128-bit counter", ...classic("ctr"), ivLengths: BLOCK },
  cfb: { summary: "not authenticated; CFB128", ...classic("cfb"), ivLengths: BLOCK },
  cfb8: { summary: "not authenticated; what Espruino's own AES calls CFB", ...classic("cfb8"), ivLengths: BLOCK },
  ofb: { summary: "not authenticated", ...classic("ofb"), ivLengths: BLOCK },
  ecb: { summary: "not authenticated, and equal blocks show; PKCS#7 padding", ...classic("ecb"), pads: true },
};
