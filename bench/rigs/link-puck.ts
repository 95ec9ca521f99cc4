// Counts all that Espruino's Puck.js image runs for a message on the link, with its interrupts and its event loop.
import { provision } from "../../host/index.js";
import type { Firmware } from "../../src/hal/profile.js";
import { ACK, MESSAGE } from "../../src/transport/link/format.js";
import { FLAG } from "../../src/transport/link/framing.js";
import { FIRST_COUNTER, fromHost, KEYS, LENGTH, SEND_PIN } from "./link-app.js";
import { startPuck } from "./puck/index.js";

const ROUNDS = 3;
/** Milliseconds between connection events, and for the board to come to rest. */
const [INTERVAL, REST] = [7.5, 100];

/** Instructions for each byte of a command that is taken and acknowledged, and of a message and its ack. */
export function puckCosts(elf: string, firmware: Firmware): Record<"taken" | "sent", number> {
  const puck = startPuck(elf, { files: { ".bootcde": firmware.code, ...provision(firmware, KEYS) } });
  try {
    puck.setPin(SEND_PIN, false);
    puck.advance(3000);
    const connection = puck.connect({ interval: INTERVAL });
    let heard: number[] = [];
    connection.onData((bytes) => heard.push(...bytes));
    puck.advance(1000);

    function awaitFrame(kind: number): void {
      puck.until(() => heard.filter((byte) => byte == FLAG).length == 2, 5000);
      if (heard[heard.indexOf(FLAG) + 1] != (0x40 | kind)) throw new Error("the board gave another answer");
    }

    function perByte(round: (counter: number) => void): number {
      const before = puck.counts().instructions;
      for (let index = 0; index < ROUNDS; index++) {
        heard = [];
        round(FIRST_COUNTER + index);
        puck.advance(REST);
      }
      return Math.round((puck.counts().instructions - before) / ROUNDS / LENGTH);
    }

    const taken = perByte((counter) => {
      connection.write(fromHost(MESSAGE, counter, LENGTH));
      awaitFrame(ACK);
    });
    const sent = perByte((counter) => {
      puck.setPin(SEND_PIN, true);
      awaitFrame(MESSAGE);
      puck.setPin(SEND_PIN, false);
      connection.write(fromHost(ACK, counter, 0));
    });
    heard = [];
    puck.advance(5000);
    if (heard.includes(FLAG)) throw new Error("the board did not take an ack");
    return { taken, sent };
  } finally {
    puck.close();
  }
}
