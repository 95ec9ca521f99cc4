// An AVR on avr8js from reset to power-off. avr8js has no sleep, so that is added here.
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
  eepromConfig,
  timer0Config,
  usart0Config,
  watchdogConfig,
  type EEPROMBackend,
} from "avr8js";
import type { Random } from "../random.js";
import type { Model } from "./models.js";
import { createUsbController } from "./usb-controller.js";
import { connectUsbHost, type PortUse } from "./usb-host.js";

export const CLOCK_HERTZ = 16_000_000;
/** avr8js puts this many registers before the RAM that it is asked for. */
const REGISTERS = 0x100;
const BOOT_KEY = { at: 0x800, value: 0x7777 };
const SLEEP = 0x9588;
const SEI = 0x9478;
const SLEEP_CONTROL = 0x53;
const STATUS = 0x5f;

export interface ChipWiring {
  model: Model;
  portUses: PortUse[];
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
  readonly inBootloader: boolean;
}

function connectSerial(cpu: CPU, { model, portUses, transmit }: ChipWiring): void {
  if (!model.uart) return connectUsbHost(cpu, createUsbController(cpu), portUses, transmit);
  new AVRUSART(cpu, { ...usart0Config, ...model.uart }, CLOCK_HERTZ).onByteTransmit = transmit;
}

function connect(wiring: ChipWiring): CPU {
  const { ramStart, ramBytes, a0Channel, interrupts } = wiring.model;
  const cpu = new CPU(wiring.flash, ramStart + ramBytes - REGISTERS);
  for (let at = ramStart; at < cpu.data.length; at++) cpu.data[at] = wiring.random() * 256;
  new AVREEPROM(cpu, wiring.eeprom, { ...eepromConfig, ...interrupts });
  new AVRTimer(cpu, { ...timer0Config, ...interrupts });
  new AVRWatchdog(cpu, { ...watchdogConfig, ...interrupts }, new AVRClock(cpu, CLOCK_HERTZ, clockConfig));
  connectSerial(cpu, wiring);
  const adc = new AVRADC(cpu, { ...adcConfig, ...interrupts });
  Object.defineProperty(adc.channelValues, a0Channel, { get: wiring.volts });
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
  let inBootloader = false;
  // Only the watchdog calls this. A Leonardo's bootloader then stays if it finds its key.
  cpu.reset = (): void => {
    inBootloader = !wiring.model.uart && cpu.dataView.getUint16(BOOT_KEY.at, true) === BOOT_KEY.value;
    if (!inBootloader) throw new Error("the watchdog reset the chip, which the simulator does not follow");
    cpu.data[STATUS] = 0;
  };
  return {
    get inBootloader(): boolean {
      return inBootloader;
    },
    run(limit): { awake: number; asleep: number } {
      const start = cpu.cycles;
      while (cpu.cycles - start < limit && wiring.powered()) {
        if (inBootloader) return { awake: cpu.cycles - start, asleep: Infinity };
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
