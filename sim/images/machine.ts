// An RP2040 from one power-up to the next cut.
import { Simulator, type RP2040 } from "rp2040js";
import type { Random } from "../random.js";
import { FastCore } from "./fast-core.js";
import { connectFlash } from "./flash-bus.js";
import type { FlashChip } from "./flash-chip.js";
import { watchIdle } from "./idle.js";
import { FLASH_START, RAM_START } from "./memory-map.js";
import { Registers } from "./registers.js";
import { installRom } from "./rom.js";

const [WATCHDOG, RING_OSCILLATOR] = [0x40058, 0x40060000];
const [OSCILLATOR_STATUS, RUNNING_AND_STABLE, RANDOM_BIT] = [0x18, 0x80001000, 0x1c];

export interface Machine {
  readonly chip: RP2040;
  /** Runs until this many milliseconds after power-up, or until it is stopped. */
  runUntil(milliseconds: number): void;
  /** Milliseconds since the firmware last had nothing to do. */
  busyFor(): number;
  stop(): void;
}

interface Options {
  flash: FlashChip;
  /** By default a stand-in. */
  bootrom?: Uint8Array;
  random: Random;
  /** The cycles of each stretch of work. */
  onWork(cycles: number): void;
  /** The core has locked up, as it does after a HardFault. */
  onCrash(cause: string): void;
  onWatchdog(): void;
}

/** rp2040js lets through what the chip faults on, and lets a store change flash. */
function guardMemory({ core }: RP2040, fault: (cause: string) => void): void {
  const check = (address: number, size: number): void => {
    if (address & (size - 1)) fault(`an unaligned access to 0x${(address >>> 0).toString(16)}`);
  };
  for (const [name, size] of [["readUint16", 2] as const, ["readUint32", 4] as const]) {
    const read = core[name].bind(core);
    core[name] = (address): number => (check(address, size), read(address));
  }
  for (const [name, size] of [["writeUint8", 1] as const, ["writeUint16", 2] as const, ["writeUint32", 4] as const]) {
    const write = core[name].bind(core);
    core[name] = (address, value): void => {
      check(address, size);
      if (address >>> 0 >= RAM_START || address >>> 26 > FLASH_START >>> 26) write(address, value);
    };
  }
}

export function createMachine({ flash, bootrom, random, onWork, onCrash, onWatchdog }: Options): Machine {
  const { rp2040: chip, clock } = new Simulator();
  const { core } = chip;
  let stopped = false;
  /** Nanoseconds in which the firmware would only ask again whether they have passed. */
  let skippable = 0;

  function crash(cause: string): void {
    if (!stopped) onCrash(`${cause}, near 0x${core.PC.toString(16)}`);
    stopped = true;
  }

  const ignore = (): void => undefined;
  chip.logger = {
    debug: ignore,
    error: ignore,
    // rp2040js only logs these two.
    info: (_, text) => text === "SEV" && (core.eventRegistered = true),
    warn: (_, text) => /^Warning: Instruction/.test(text) && crash("an undefined instruction"),
  };
  const rest = (milliseconds: number): void => void (skippable = milliseconds * 1e6);
  const runRomRoutine = bootrom ? undefined : installRom(chip, { flash, idle: rest, crash });
  if (bootrom) new Uint8Array(chip.bootrom.buffer).set(bootrom);
  chip.onBreak = (): void => void (runRomRoutine?.() || crash("a breakpoint or panic"));
  const watchdog = chip.peripherals[WATCHDOG] as unknown as { alarm: { enable: boolean }; onWatchdogTrigger(): void };
  watchdog.onWatchdogTrigger = (): void => {
    // Having run out, it would fall due again at once, without end.
    watchdog.alarm.enable = false;
    onWatchdog();
  };
  const { buffer } = flash.bytes;
  Object.assign(chip, { flash: flash.bytes, flash16: new Uint16Array(buffer), flashView: new DataView(buffer) });
  // Zeros would hide firmware that reads what it has not set.
  const words = new Uint32Array(chip.sram.buffer);
  for (let index = 0; index < words.length; index++) words[index] = random() * 2 ** 32;
  new Registers(chip, RING_OSCILLATOR, {
    read: { [OSCILLATOR_STATUS]: () => RUNNING_AND_STABLE, [RANDOM_BIT]: () => +(random() < 0.5) },
  });
  guardMemory(chip, crash);
  connectFlash(chip, flash, rest);
  const idle = watchIdle(chip, (nanoseconds) => (skippable = nanoseconds), onWork);
  const fast = new FastCore(chip);

  // The bootrom would check the second-stage loader at the start of flash, and then run it.
  Object.assign(core, { SP: RAM_START + chip.sram.length, LR: 0, PC: FLASH_START });

  /** Runs for at most about this long, in which no alarm is due. */
  function advance(nanoseconds: number): void {
    if (core.waiting) {
      idle.rest();
      return clock.tick(nanoseconds);
    }
    if (skippable) {
      const skipped = Math.min(skippable, nanoseconds);
      skippable = 0;
      return clock.tick(skipped);
    }
    const cycleTime = 1e9 / chip.clkSys;
    if (!core.interruptsUpdated) clock.tick(fast.run(Math.ceil(nanoseconds / cycleTime) | 0) * cycleTime);
    if (stopped) return;
    const before = core.cycles;
    core.executeInstruction();
    clock.tick((core.cycles - before) * cycleTime);
  }

  return {
    chip,
    busyFor: () => idle.workingFor() / (chip.clkSys / 1000),
    stop(): void {
      stopped = true;
      // rp2040js runs these on real timers.
      for (const pio of chip.pio) pio.stop();
    },
    runUntil(milliseconds): void {
      const end = milliseconds * 1e6;
      while (!stopped && clock.nanos < end) {
        const toAlarm = clock["nextAlarm"] ? clock.nanosToNextAlarm : Infinity;
        advance(Math.max(1, Math.min(end - clock.nanos, toAlarm)));
      }
    },
  };
}
