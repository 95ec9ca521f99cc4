// The host's queue of commands, and when the first of them is sent and sent again.
import type { Clock } from "../../hal/interfaces.js";
import type { LinkStats } from "./channel.js";
import { HEADER, TAG } from "./format.js";
import type { LinkKeys } from "./keys.js";
import { SHORT_FRAME, type Pacer } from "./pacer.js";
import { FIRST_WAIT, LONGEST_WAIT, turnsAway, WAIT_PER_BYTE } from "./queue.js";

/** A board without native code takes about this long to seal and send the longest message. */
const LONGEST_TURN = 5000;

/** Besides its payload: the header, the tag, the check sequence and two flags. */
const FRAME_BYTES = HEADER + TAG + 4;

export interface Queued {
  bytes: Uint8Array;
  /** Hears the payload of the frame that showed it to be taken, or nothing if that can no longer be known. */
  done(answer?: Uint8Array): void;
  /** The keys that it leads to, if it is a rekey. */
  target?: LinkKeys;
  /** Whether it is for the board's loader, and not its app. */
  isUpdate?: boolean;
}

/** The two frames that a command takes. */
export type Step = "hello" | "sealed";

export interface Sender {
  /** Writes the next frame of this command, and says which it was. */
  transmit(command: Queued): Step;
  /** Hears that a sealed frame has gone unanswered, and whether the board has a message waiting. */
  onSilence(boardIsSending: boolean): Step;
}

export interface Commands {
  push(command: Queued): boolean;
  /** The command in hand. There must be one. */
  first(): Queued;
  /** Sends the sealed frame, now that there is a ticket for it. */
  proceed(boardIsSending: boolean): void;
  /** Hears of each message from the board. One that was not acknowledged will come again. */
  onMessage(acknowledged: boolean): void;
  /** Ends the first command, unacknowledged if there is no answer, and goes on to the next. */
  settle(answer?: Uint8Array): void;
  /** Ends them all, unacknowledged. */
  clear(): void;
}

export function createCommands(clock: Clock, pacer: Pacer, stats: LinkStats, sender: Sender): Commands {
  const queue: Queued[] = [];
  let retries = { hello: 0, sealed: 0 };
  /** Counts attempts, since a stream may bring the answer before `transmit` has returned. */
  let turn = 0;
  let cancel: (() => void) | undefined;
  let givingWay = false;
  let boardIsSending = false;

  const isLong = (): boolean => queue[0].bytes.length + FRAME_BYTES > SHORT_FRAME;
  const backOff = (step: Step): number => Math.min(FIRST_WAIT * 2 ** retries[step], LONGEST_WAIT);

  function stop(): number {
    cancel?.();
    givingWay = boardIsSending = false;
    return ++turn;
  }

  function attempt(): void {
    const mine = stop();
    const [first] = queue;
    if (!first) return;
    // A stream that throws has lost a frame, as any may, so the wait starts all the same.
    let step: Step = "hello";
    try {
      step = sender.transmit(first);
    } finally {
      if (mine == turn) awaitAnswer(step, mine);
    }
  }

  /** The wait starts when the last byte is out, however slow the connection is. */
  function awaitAnswer(step: Step, mine: number): void {
    pacer.whenSent(() => {
      if (mine == turn) cancel = clock.after(backOff(step) + queue[0].bytes.length * WAIT_PER_BYTE, () => retry(step));
    });
  }

  function retry(step: Step): void {
    stats.retries++;
    retries[step]++;
    if (step == "hello") return attempt();
    if (isLong()) pacer.slowDown();
    proceed(sender.onSilence(boardIsSending) == "sealed" && boardIsSending);
  }

  // A board is deaf while it seals and sends, and is silent for longest just after that.
  function proceed(isSending: boolean): void {
    if (!isSending || !isLong()) return attempt();
    stop();
    givingWay = true;
    cancel = clock.after(LONGEST_TURN + backOff("sealed"), attempt);
  }

  return {
    proceed,
    first: () => queue[0],
    push({ bytes, ...rest }): boolean {
      if (turnsAway(queue, bytes, stats)) return false;
      // A copy, since every retry must seal the same bytes under the same nonce.
      if (queue.push({ ...rest, bytes: new Uint8Array(bytes) }) == 1) attempt();
      return true;
    },
    onMessage(acknowledged): void {
      if (givingWay) attempt();
      else boardIsSending = !acknowledged;
    },
    settle(answer): void {
      if (isLong() && !retries.sealed) pacer.speedUp();
      retries = { hello: 0, sealed: 0 };
      pacer.withdraw();
      const { done } = queue.shift()!;
      attempt();
      done(answer);
    },
    clear(): void {
      stop();
      for (const { done } of queue.splice(0)) done();
    },
  };
}
