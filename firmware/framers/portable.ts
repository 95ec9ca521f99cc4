// The link's framer in JavaScript, over whichever back end the build chose.
import type { Keys } from "../../src/transport/link/channel.js";
import { framerOver, type Framer } from "../../src/transport/link/framer.js";
import { checkKnownAnswer } from "../self-test.js";
import { aes, ccmOpen, ccmSeal } from "../target/backend.js";

/** Throws if the cipher gives a wrong answer. */
export function createFramer(): Framer<Keys> {
  checkKnownAnswer(ccmSeal(aes(new Uint8Array(16)), new Uint8Array(13), new Uint8Array(1), 4));
  return framerOver({ aes, ccmSeal, ccmOpen });
}
