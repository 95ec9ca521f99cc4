// An ATmega328P on avr8js from reset to power-off. avr8js has no sleep, so that is added here.
import {
  adcConfig,
  AVRADC,
  AVRClock,
  AVREEPROM,
  avrInstruction,
  AVRTimer,
  AVRUSART,
  AVRWatchdog,
  clockConfig,
  CPU,
  timer0Config,
  usart0Config,
  watchdogConfig,
  type EEPROMBackend,
} from "avr8js";
import type { Random } from "../random.js";

export const CLOCK_HERTZ = 16_000_000;
const RAM_START = 0x100;
const RAM_BYTES = 2048;
const SLEEP = 0x9588;
const SEI = 0x9478;
const SLEEP_CONTROL = 0x53;

export interface ChipWiring {
  flash: Uint16Array;
  eeprom: EEPROMBackend;
  /** What RAM holds at power-up. */
  random: Random;
  /** The voltage on A0. */
  volts(): number;
  transmit(byte: number): void;
  powered(): boolean;
}

export interface Chip {
  /** Runs until the chip sleeps or about `limit` cycles have passed. */
  run(limit: number): { awake: number; asleep: number };
}

function connect(wiring: ChipWiring): CPU {
  const cpu = new CPU(wiring.flash, RAM_BYTES);
  for (let at = RAM_START; at < cpu.data.length; at++) cpu.data[at] = wiring.random() * 256;
  new AVREEPROM(cpu, wiring.eeprom);
  new AVRTimer(cpu, timer0Config);
  new AVRWatchdog(cpu, watchdogConfig, new AVRClock(cpu, CLOCK_HERTZ, clockConfig));
  new AVRUSART(cpu, usart0Config, CLOCK_HERTZ).onByteTransmit = wiring.transmit;
  const adc = new AVRADC(cpu, adcConfig);
  Object.defineProperty(adc.channelValues, 0, { get: wiring.volts });
  return cpu;
}

/** Jumps from event to event until one raises an interrupt. Gives the cycles skipped, infinite if none ever will. */
function skipSleep(cpu: CPU): number {
  const start = cpu.cycles;
  const queue = cpu as unknown as { nextClockEvent: { cycles: number } | null };
  if (!cpu.interruptsEnabled) return Infinity;
  // Taking an interrupt turns them off.
  for (cpu.tick(); cpu.interruptsEnabled; cpu.tick()) {
    if (!queue.nextClockEvent) return Infinity;
    cpu.cycles = Math.max(cpu.cycles, queue.nextClockEvent.cycles);
  }
  return cpu.cycles - start;
}

/** Makes a chip that has just been reset. */
export function createChip(wiring: ChipWiring): Chip {
  const cpu = connect(wiring);
  return {
    run(limit): { awake: number; asleep: number } {
      const start = cpu.cycles;
      while (cpu.cycles - start < limit && wiring.powered()) {
        const opcode = cpu.progMem[cpu.pc];
        avrInstruction(cpu);
        if (opcode === SLEEP && cpu.data[SLEEP_CONTROL] & 1)
          return { awake: cpu.cycles - start, asleep: skipSleep(cpu) };
        // The chip runs one more instruction after sei before it takes an interrupt.
        if (opcode !== SEI) cpu.tick();
      }
      return { awake: cpu.cycles - start, asleep: 0 };
    },
  };
}
