// The board's end of key delivery. `flash` types what it needs of this into RAM; no firmware holds any of it.
import { noiseWord } from "../src/hal/espruino-random.js";
import { espruinoStore } from "../src/hal/espruino.js";
import { deliveryKey, nonceOf, proofOf, reportKey } from "../src/transport/delivery.js";
import { lastKey } from "../src/transport/key-file.js";
import { thumbCode } from "./backends/code/x25519.js";
import { exchangeWith } from "./backends/curve25519.js";
import { ccm, cmac, OPEN, SEAL } from "./backends/installer-aes.js";

/** An RP2040 stirs only one bit of its ring oscillator into each word. */
const DRAWS = 256;
const BASE_POINT = 9;

let agreed: Uint8Array;

function bodyIn(file: string, slot: number): Uint8Array | undefined {
  return lastKey(espruinoStore().read(file), slot);
}

/** Nothing if a word comes twice in a row, as from a source that is stuck: the repetition count test of SP 800-90B. */
function randomSecret(): Uint8Array | undefined {
  const words = new Int32Array(8);
  for (let draw = 0, last; draw < DRAWS; draw++) {
    const word = noiseWord();
    if (word === last) return undefined;
    words[draw & 7] ^= last = word;
  }
  return new Uint8Array(words.buffer);
}

/** Shows which keys are in the last whole slot of a file, to one who has them. Nothing if there is no such slot. */
export function prove(file: string, slot: number, challenge: Uint8Array): Uint8Array | undefined {
  const body = bodyIn(file, slot);
  return body && proofOf(cmac, body, challenge);
}

/** Agrees the delivery key, and gives the board's public key. It throws if the random source has failed. */
export function agree(hostPoint: Uint8Array): Uint8Array {
  const secret = randomSecret();
  if (!secret) throw Error("random");
  const base = new Uint8Array(32);
  base[0] = BASE_POINT;
  const point = exchangeWith(thumbCode, secret, base);
  const shared = exchangeWith(thumbCode, secret, hostPoint);
  agreed = deliveryKey(cmac, shared, hostPoint, point);
  secret.fill(0);
  shared.fill(0);
  return point;
}

/** Opens a slot, and programs it into the start of a blank file of this size. On a bad tag it throws first. */
export function take(file: string, sealed: Uint8Array, size: number): void {
  const slot = ccm(OPEN, agreed, nonceOf(file), sealed);
  espruinoStore().write(file, slot, 0, size);
  slot.fill(0);
}

/** Seals a text for one who has the keys in this file. */
export function report(file: string, slot: number, challenge: Uint8Array, text: Uint8Array): Uint8Array {
  return ccm(SEAL, reportKey(cmac, bodyIn(file, slot)!, challenge), nonceOf(file), text);
}
