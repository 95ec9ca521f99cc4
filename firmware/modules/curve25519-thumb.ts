import { thumbCode } from "../backends/code/curve25519.js";
import { exchangeWith, verifyWith } from "../backends/curve25519.js";

export function x25519(secret: Uint8Array, point: Uint8Array): Uint8Array {
  return exchangeWith(thumbCode, secret, point);
}

export function ed25519Verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  return verifyWith(thumbCode, publicKey, message, signature);
}
