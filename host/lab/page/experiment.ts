// A simulated board and its receiver, with the things that a user can do to them.
import { createRandom } from "../../../sim/random.js";
import type { Firmware } from "../../../src/hal/profile.js";
import { SHARE_HEADER, SHARE_VERSION_1 } from "../../../src/transport/dispersal/format.js";
import { stuff } from "../../../src/transport/link/framing.js";
import { QUEUE_LIMIT } from "../../../src/transport/link/queue.js";
import { parseHex } from "../../input/hex.js";
import type { Packet } from "../../results/page-messages.js";
import type { Result } from "../../results/result.js";
import { receiveFrom } from "../receive.js";
import { faultsFor, type Session } from "../session.js";

export interface Experiment {
  takesCommands: boolean;
  /** These three say what happened, in a sentence. */
  cutPower(): string;
  replay(): string;
  flipBit(): string;
  setLoss(loss: number): void;
  /** Resolves as the link's `Done` is called. */
  send(bytes: Uint8Array): Promise<boolean>;
}

/** The bytes that say what a packet is and whose. A change there may be refused before the tag is looked at. */
const ADVERT_HEAD = 1;
const FRAME_HEAD = 4;

const SHARE_NOTE = "A share has no tag of its own, so one whose message has arrived is dropped unread.";

/** Gives a function that explains the gap, if any, before each accepted counter. */
function gapExplainer(oneWay: boolean): (from: number, to: number, afterCut: boolean) => string | undefined {
  return (from, to, afterCut) => {
    if (afterCut) return `First since the power cut: the counter went from ${from} to ${to}, and never back.`;
    // A two-way link sends again what is lost, and its gaps are tickets.
    const missed = oneWay ? to - from - 1 : 0;
    return missed > 0 ? `${missed} ${missed === 1 ? "packet" : "packets"} missed before this one.` : undefined;
  };
}

export function createExperiment(
  session: Session,
  firmware: Firmware,
  seed: number,
  onPacket: (packet: Packet) => void,
): Experiment {
  const isAvr = firmware.board.runtime === "avr";
  const takesCommands = firmware.transport !== "advert" && !isAvr;
  const explainGap = gapExplainer(!takesCommands);
  const random = createRandom(seed);
  let previous: Result | undefined;
  let latest: Result | undefined;
  let afterCut = false;

  const { open, link } = receiveFrom(session, seed, (result) => {
    let remark: string | undefined;
    if (result.status === "ok") {
      remark = latest && explainGap(latest.counter!, result.counter!, afterCut);
      [previous, latest, afterCut] = [latest, result, false];
    }
    onPacket({ time: session.clock.now, result, remark });
  });

  function accepted(): Result {
    if (!latest) throw new Error("no packet has been accepted yet");
    return latest;
  }

  /** A frame gets a right check sequence, as anyone can give it, so only the cryptography can refuse it. */
  function deliver(bytes: Uint8Array, deed: string, flipped?: number): string {
    const result = open(link ? stuff(bytes) : bytes);
    onPacket({ time: session.clock.now, result, remark: `${deed}.`, flipped });
    return `${deed}. Verdict: ${result.status}${result.reason ? ` (${result.reason})` : ""}.`;
  }

  return {
    takesCommands,
    cutPower(): string {
      session.cutPower(true);
      afterCut = true;
      return "You cut the power, and the board has booted again. Watch its counter jump ahead.";
    },
    replay(): string {
      // The newest packet again is only a duplicate, which is normal on a radio.
      const { raw, counter } = previous ?? accepted();
      return deliver(parseHex(raw!), `You replayed packet ${counter}`);
    },
    flipBit(): string {
      const { raw, counter } = accepted();
      const bytes = parseHex(raw!);
      const isShare = bytes[0] === SHARE_VERSION_1;
      const head = isShare ? SHARE_HEADER : link ? FRAME_HEAD : ADVERT_HEAD;
      const at = head + Math.floor(random() * (bytes.length - head));
      const bit = Math.floor(random() * 8);
      bytes[at] ^= 1 << bit;
      const outcome = deliver(bytes, `You flipped bit ${bit} of byte ${at} in packet ${counter}`, at);
      return isShare ? `${outcome} ${SHARE_NOTE}` : outcome;
    },
    setLoss: (loss) => void Object.assign(session.faults, faultsFor(loss)),
    send: (bytes) =>
      new Promise((resolve) => {
        if (!takesCommands) throw new Error("this firmware only sends, so it takes no commands");
        if (!link!.send(bytes, resolve)) throw new Error(`${QUEUE_LIMIT} commands are waiting already`);
      }),
  };
}
