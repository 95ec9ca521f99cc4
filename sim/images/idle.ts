// Tells when firmware has nothing to do, with no symbols to go by. Kaluma never sleeps, and nor does Espruino while its
// USB port is open. Their main loops read the timer at a steady pace, so near the top of the stack that no JavaScript
// can be running.
import type { RP2040 } from "rp2040js";
import { FLASH_START } from "./memory-map.js";

const [TIMER, LOW_WORD] = [0x40054, 0x28];
const VECTOR_TABLE = FLASH_START + 256;

/** Bytes of stack. The main loops have 320 and 112, and JavaScript has 432 or more. */
const DEEPEST = 384;
/** Cycles: how much two idle turns may differ, and the longest of them. Each of Espruino's timers adds 3,300. */
const [JITTER, LONGEST_TURN] = [2000, 200_000];
const TURNS_TO_BE_SURE = 4;
/** Time is skipped by this share of how long the loop has been idle, so a short wait stays short. */
const SKIPPED_SHARE = 1 / 8;
/** Shorter stretches between two rests are the runtime's own ticks. */
const LEAST_WORK = 20_000;
/** Cycles after a USB packet in which no time is skipped: Kaluma reads the timer for each character that it takes in. */
const TAKING_INPUT = 200_000;

/** A run of like turns through one place that reads the timer. */
interface Loop {
  firstCycle: number;
  lastCycle: number;
  firstTime: number;
  turn: number;
  turns: number;
}

export interface IdleWatch {
  /** Call it when the core sleeps. */
  rest(): void;
  /** The cycles since the last rest. */
  workingFor(): number;
}

/** `skip` gets nanoseconds that may pass without running the core, and `onWork` the cycles of each stretch of work. */
export function watchIdle(
  chip: RP2040,
  skip: (nanoseconds: number) => void,
  onWork: (cycles: number) => void,
): IdleWatch {
  const { core, clock, usbCtrl } = chip;
  const stackTop = chip.readUint32(VECTOR_TABLE);
  const loops = new Map<number, Loop>();
  let restedAt = 0;
  let inputAt = -Infinity;

  function restSince(cycle: number): void {
    if (cycle - restedAt >= LEAST_WORK) onWork(cycle - restedAt);
    restedAt = core.cycles;
  }

  function onTimeRead(): void {
    if (core.IPSR || stackTop - core.SP > DEEPEST) return;
    const place = core.SP ^ core.LR;
    const loop = loops.get(place);
    const turn = core.cycles - (loop?.lastCycle ?? -Infinity);
    if (!loop || turn > LONGEST_TURN || Math.abs(turn - loop.turn) > JITTER) {
      loops.set(place, { firstCycle: core.cycles, lastCycle: core.cycles, firstTime: clock.nanos, turn, turns: 0 });
      return;
    }
    loop.lastCycle = core.cycles;
    if (++loop.turns < TURNS_TO_BE_SURE) return;
    // The turn that began this run was idle, and so was the loop's own part of the turn that had work.
    restSince(loop.firstCycle - 2 * turn);
    if (core.cycles - inputAt > TAKING_INPUT) skip((clock.nanos - loop.firstTime) * SKIPPED_SHARE);
  }

  const timer = chip.peripherals[TIMER];
  const read = timer.readUint32.bind(timer);
  timer.readUint32 = (offset): number => {
    if (offset === LOW_WORD) onTimeRead();
    return read(offset);
  };

  const deliver = usbCtrl.endpointReadDone.bind(usbCtrl);
  usbCtrl.endpointReadDone = (endpoint, packet, delay): void => {
    if (packet.length) inputAt = core.cycles;
    deliver(endpoint, packet, delay);
  };

  return {
    workingFor: () => core.cycles - restedAt,
    rest(): void {
      restSince(core.cycles);
      loops.clear();
    },
  };
}
