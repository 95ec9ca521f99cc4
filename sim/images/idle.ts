// Tells when firmware has nothing to do, with no symbols to go by. Kaluma never sleeps, and nor does Espruino while its
// USB port is open: the main loop reads the timer over and over, so near the top of the stack that no JavaScript runs.
import type { RP2040 } from "rp2040js";
import { FLASH_START } from "./memory-map.js";

const [TIMER, LOW_WORD] = [0x40054, 0x28];
const VECTOR_TABLE = FLASH_START + 256;

/** The main loop's limits: its bytes of stack, and the cycles of a turn in which it finds no work. */
const [DEEPEST, LONGEST_TURN] = [352, 5000];
const TURNS_TO_BE_SURE = 4;
/** Time is skipped by this share of how long the loop has been idle, so a short wait stays short. */
const SKIPPED_SHARE = 1 / 8;
/** Shorter stretches between two rests are the runtime's own ticks. */
const LEAST_WORK = 20_000;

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
  const { core, clock } = chip;
  const stackTop = chip.readUint32(VECTOR_TABLE);
  let restedAt = 0;
  let loop = { place: 0, seenAt: -Infinity, turns: 0, since: 0 };

  function endWork(): void {
    if (core.cycles - restedAt >= LEAST_WORK) onWork(core.cycles - restedAt);
    restedAt = core.cycles;
  }

  function onTimeRead(): void {
    if (core.IPSR || stackTop - core.SP > DEEPEST) return;
    const place = core.SP ^ core.LR;
    if (core.cycles - loop.seenAt > LONGEST_TURN) loop = { place, seenAt: core.cycles, turns: 0, since: clock.nanos };
    if (place !== loop.place) return;
    loop.seenAt = core.cycles;
    if (++loop.turns <= TURNS_TO_BE_SURE) return;
    endWork();
    skip((clock.nanos - loop.since) * SKIPPED_SHARE);
  }

  const timer = chip.peripherals[TIMER];
  const read = timer.readUint32.bind(timer);
  timer.readUint32 = (offset): number => {
    if (offset === LOW_WORD) onTimeRead();
    return read(offset);
  };

  return {
    workingFor: () => core.cycles - restedAt,
    rest(): void {
      endWork();
      loop.seenAt = -Infinity;
    },
  };
}
