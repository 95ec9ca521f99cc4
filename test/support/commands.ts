// Commands as `send` and `keys rotate` give them: each from a new host, which leaves the board's messages waiting.
import { readFileSync } from "node:fs";
import { findBoard } from "../../host/toolchain/boards.js";
import { createRandom } from "../../sim/random.js";
import { createHostLink } from "../../src/transport/index.js";
import { hex } from "./bytes.js";
import { KEYS } from "./firmware.js";

export const NEXT_KEYS = {
  ...KEYS,
  keyId: 1,
  uplinkKey: new Uint8Array(16).fill(1),
  downlinkKey: new Uint8Array(16).fill(2),
};

/** The ready link as version 0.1.0 built it, which boards in the field run. It frames each byte in JavaScript. */
export function releasedLink(name, board, transport = "uart") {
  const code = readFileSync(new URL(`../fixtures/link-firmware-0.1.0/${name}.txt`, import.meta.url), "latin1");
  return { board: findBoard(board), transport, code, files: {}, needs: { bindKey: false, linkKeys: true } };
}

/** The ready link names its speed once. */
export function atBaud(firmware, baud) {
  const parts = firmware.code.split(/\b9600\b/);
  if (parts.length !== 2) throw new Error(`the firmware has 9600 in ${parts.length - 1} places`);
  return { ...firmware, code: parts.join(baud) };
}

export const commandOf = (length) => Uint8Array.from({ length }, (_, at) => at * 7 + length);

/** `run` lets time pass until its check holds. Each call gives what was seen, with the seconds that it took. */
export function hostAt(stream, clock, run) {
  const next = createRandom(7);
  let last = -1;

  async function session(start, onMessage = () => false) {
    const [began, seen] = [clock.now, {}];
    const link = createHostLink({
      stream,
      clock,
      random: (length) => Uint8Array.from({ length }, () => next() * 256),
      keysFor: (_, keyId) => [KEYS, NEXT_KEYS][keyId],
      lastCounter: () => last,
      onMessage: (message) => onMessage(message, seen) !== false && void (last = message.counter),
    });
    start(link, (outcome) => (seen.outcome = outcome));
    await run(() => "outcome" in seen);
    link.close();
    return { outcome: seen.outcome, seconds: (clock.now - began) / 1000, retries: link.stats.retries };
  }

  return {
    send: (bytes) => session((link, done) => link.send(bytes, done)),
    rotate: () => session((link, done) => link.rekey(NEXT_KEYS, done)),
    /** Takes the board's messages, and gives the first `count` that are not readings, in hex. */
    async echoes(count) {
      const taken = [];
      await session(
        (link) => link.hello(),
        ({ bytes }, seen) => {
          if (!hex(bytes).startsWith("d2fc40") && taken.push(hex(bytes)) === count) seen.outcome = true;
        },
      );
      return taken;
    },
  };
}
