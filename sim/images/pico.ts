// A Raspberry Pi Pico that runs real firmware, on virtual time.
import type { ByteStream } from "../../src/hal/interfaces.js";
import { createClock, type VirtualClock } from "../clock.js";
import { createBuses } from "../parts/buses.js";
import type { Model } from "../parts/model.js";
import { createRandom } from "../random.js";
import { restingSensors, type Sensors } from "../sensors.js";
import { connectBuses } from "./buses.js";
import { createFlashChip, type FlashWrite } from "./flash-chip.js";
import { createMachine, type Machine } from "./machine.js";
import { connectPins, pinNumber, type Levels } from "./pins.js";
import { connectUart, type Wire } from "./uart.js";
import { connectUsb, type UsbHost } from "./usb.js";

export interface PicoOptions {
  /** What the flash holds at first, from its start: firmware, or another Pico's `flash`. */
  flash: Uint8Array;
  /** The chip's real ROM, in place of the stand-in. */
  bootrom?: Uint8Array;
  clock?: VirtualClock;
  /** Decides what RAM holds at power-up, how writes tear, and the board's serial number. */
  seed?: number;
  attach?: Model[];
  /** Told what a real board would keep quiet about, such as a crash. */
  onNote?(text: string): void;
}

export interface Pico {
  readonly clock: VirtualClock;
  readonly powered: boolean;
  /** Without `usb` it runs from a battery: VBUS is low, and no computer is there. */
  powerOn(supply?: { usb: boolean }): void;
  /** Tears a flash write that is under way. */
  powerOff(): void;
  /** The flash chip's contents, live. */
  readonly flash: Uint8Array;
  /** Called as each write starts. Call `powerOff` in it to tear that write. */
  onFlashWrite?(write: FlashWrite): void;
  /** The far end of UART0. */
  readonly uart: ByteStream & Wire;
  /** The USB serial port. The board sees whether it is open, and it stays so through a power cut. */
  readonly console: ByteStream & { open(): void; close(): void };
  readonly sensors: Sensors;
  /** Holds a pin at a level from 0 to 1, or lets it go. */
  setPin(pin: string | number, level: number | undefined): void;
  /** The level of an output, or undefined if the board does not drive the pin. */
  getPin(pin: string | number): number | undefined;
  /** Cycles spent on work since the board was made: not asleep, idling or waiting for flash. */
  readonly busyCycles: number;
  /** Milliseconds since the firmware last had nothing to do. */
  readonly busyFor: number;
  /** Why the core has locked up, if it has since power-up. */
  readonly crash: string | undefined;
}

/** What lasts from power-up to the next cut. */
interface Running {
  machine: Machine;
  startedAt: number;
  usb?: UsbHost;
  sendUart(bytes: Uint8Array): void;
  refreshPin(pin: number): void;
}

const VBUS = 24;
/** The chip catches up with the clock this often, in milliseconds: less often once its ports have been quiet a while. */
const [SLICE, QUIET_SLICE, QUIET_AFTER] = [1, 10, 100];

export function createPico({ clock = createClock(), seed = 1, attach = [], onNote, ...options }: PicoOptions): Pico {
  const random = createRandom(seed);
  const sensors = restingSensors("RP2040_PICO");
  const outside: Levels = new Map();
  const output = { uart: [] as number[], console: [] as number[] };
  const listeners: Partial<Record<keyof typeof output, (bytes: Uint8Array) => void>> = {};
  let running: Running | undefined;
  let cancelSlice: (() => void) | undefined;
  let crash: string | undefined;
  let [consoleOpen, busyCycles, activeAt] = [false, 0, 0];

  const uptime = (): number => (running?.machine.chip.clock.nanos ?? 0) / 1e6;
  const flash = createFlashChip({
    contents: options.flash,
    uniqueId: Uint8Array.from({ length: 8 }, () => random() * 256),
    random,
    now: uptime,
    onWrite: (write) => pico.onFlashWrite?.(write),
  });

  /** Listeners are called later, so that neither end runs inside the other. */
  function passOutputOn(): void {
    for (const port of ["uart", "console"] as const) {
      if (!output[port].length) continue;
      const bytes = Uint8Array.from(output[port].splice(0));
      activeAt = clock.now;
      clock.after(0, () => listeners[port]?.(bytes));
    }
  }

  function slice(): void {
    running?.machine.runUntil(clock.now - running.startedAt);
    passOutputOn();
    cancelSlice?.();
    if (running) cancelSlice = clock.after(clock.now - activeAt > QUIET_AFTER ? QUIET_SLICE : SLICE, slice);
  }

  /** Does something to the chip, once that has caught up with the clock. */
  function touch(action: (running: Running) => void): void {
    const target = running;
    clock.after(0, () => {
      activeAt = clock.now;
      slice();
      if (running && running === target) action(running);
    });
  }

  function attachParts({ chip }: Machine, refreshPin: Running["refreshPin"]): void {
    const buses = createBuses(attach, {
      sensors,
      takesTime: true,
      now: uptime,
      after: (milliseconds, task) => chip.clock.createAlarm(task).schedule(milliseconds * 1e6),
      setPin: (pin, level) => (outside.set(pinNumber(pin), level), refreshPin(pinNumber(pin))),
      pinName: (pin) => `${pinNumber(pin)}`,
      note: (text) => onNote?.(text),
    });
    connectBuses(chip, buses);
  }

  function powerOn(supply = { usb: true }): void {
    if (running) return;
    const machine = createMachine({
      flash,
      bootrom: options.bootrom,
      random,
      onWork: (cycles) => (busyCycles += cycles),
      onCrash: (cause) => void ((crash = cause), onNote?.(`the firmware has locked up at ${cause}`)),
      onWatchdog: () => (powerOff(), void clock.after(0, () => powerOn(supply))),
    });
    const { chip } = machine;
    outside.set(VBUS, +supply.usb);
    const refreshPin = connectPins(chip, outside, sensors);
    const sendUart = connectUart(chip, pico.uart, (byte) => output.uart.push(byte));
    const usb = supply.usb ? connectUsb(chip, (bytes) => consoleOpen && output.console.push(...bytes)) : undefined;
    usb?.setOpen(consoleOpen);
    attachParts(machine, refreshPin);
    [running, crash, activeAt] = [{ machine, startedAt: clock.now, usb, sendUart, refreshPin }, undefined, clock.now];
    slice();
  }

  function powerOff(): void {
    running?.machine.stop();
    flash.powerOff();
    cancelSlice?.();
    running = undefined;
  }

  function setConsole(open: boolean): void {
    consoleOpen = open;
    touch(({ usb }) => usb?.setOpen(open));
  }

  const pico: Pico = {
    clock,
    sensors,
    flash: flash.bytes,
    powerOn,
    powerOff,
    get powered(): boolean {
      return running !== undefined;
    },
    get busyCycles(): number {
      return busyCycles;
    },
    get busyFor(): number {
      return running?.machine.busyFor() ?? 0;
    },
    get crash(): string | undefined {
      return crash;
    },
    uart: {
      overruns: 0,
      write(bytes): void {
        const copy = new Uint8Array(bytes);
        touch(({ sendUart }) => sendUart(copy));
      },
      onData: (listener) => (listeners.uart = listener),
    },
    console: {
      open: () => setConsole(true),
      close: () => setConsole(false),
      write(bytes): void {
        const copy = new Uint8Array(bytes);
        touch(({ usb }) => usb?.write(copy));
      },
      onData: (listener) => (listeners.console = listener),
    },
    setPin(pin, level): void {
      outside.set(pinNumber(pin), level);
      touch(({ refreshPin }) => refreshPin(pinNumber(pin)));
    },
    getPin(pin): number | undefined {
      const state = running?.machine.chip.gpio[pinNumber(pin)];
      return state?.outputEnable ? +state.outputValue : undefined;
    },
  };
  return pico;
}
