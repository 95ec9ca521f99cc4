// Counts all that Espruino's Puck.js image runs for a message on the link, with its interrupts and its event loop.
import { provision } from "../../host/index.js";
import type { Firmware } from "../../src/hal/profile.js";
import { ACK, KIND_MASK, MESSAGE } from "../../src/transport/link/format.js";
import { FLAG } from "../../src/transport/link/framing.js";
import { FIRST_COUNTER, fromHost, KEYS, LENGTH, SEND_PIN } from "./link-app.js";
import { startPuck } from "./puck/index.js";

const ROUNDS = 3;
/** Milliseconds between connection events, and for each step of a round: less than the wait before a retry. */
const [INTERVAL, STEP] = [7.5, 500];

/** The plainest program that moves as many bytes: a listener, and one write, which spins while the radio's queue is full. */
export const BARE_APP = `E.setConsole(null,{force:true});Bluetooth.on("data",function(data){});
var wire=new Uint8Array(${fromHost(MESSAGE, FIRST_COUNTER, LENGTH).length});
setWatch(function(){Bluetooth.write(wire)},D${SEND_PIN},{repeat:true,edge:"rising"});`;

/** Instructions for each byte of a command that is taken and acknowledged, and of a message and its ack. */
export function puckCosts(elf: string, code: string): Record<"taken" | "sent", number> {
  const keyFiles = provision({ board: {}, needs: { linkKeys: true } } as Firmware, KEYS);
  const puck = startPuck(elf, { files: { ".bootcde": code, ...keyFiles } });
  try {
    puck.setPin(SEND_PIN, false);
    puck.advance(3000);
    const connection = puck.connect({ interval: INTERVAL });
    const heard: number[] = [];
    connection.onData((bytes) => heard.push(...bytes));
    puck.advance(1000);

    function perByte(round: (counter: number) => void): number {
      const before = puck.counts().instructions;
      for (let index = 0; index < ROUNDS; index++) {
        round(FIRST_COUNTER + index);
        puck.advance(STEP);
      }
      return Math.round((puck.counts().instructions - before) / ROUNDS / LENGTH);
    }

    const taken = perByte((counter) => connection.write(fromHost(MESSAGE, counter, LENGTH)));
    const sent = perByte((counter) => {
      puck.setPin(SEND_PIN, true);
      puck.advance(STEP);
      puck.setPin(SEND_PIN, false);
      connection.write(fromHost(ACK, counter, 0));
    });

    // Long enough for a retry to show, had the last ack not been taken.
    puck.advance(3000);
    const kinds = heard.filter((_, at) => heard[at - 1] == FLAG && heard[at] != FLAG).map((byte) => byte & KIND_MASK);
    const expected = [ACK, MESSAGE].flatMap((kind) => Array<number>(ROUNDS).fill(kind));
    if (code !== BARE_APP && `${kinds}` !== `${expected}`) throw new Error(`the board sent frames of kinds ${kinds}`);
    return { taken, sent };
  } finally {
    puck.close();
  }
}
