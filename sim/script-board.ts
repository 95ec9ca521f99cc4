// A board that runs JavaScript: power, ports and sensors around Espruino or Kaluma.
import type { ByteStream } from "../src/hal/interfaces.js";
import type { Firmware } from "../src/hal/profile.js";
import type { SimulatedBoard } from "./board.js";
import { createBufferMeter, type BufferMeter } from "./buffer-meter.js";
import { createClock, type VirtualClock } from "./clock.js";
import { createConsole } from "./console.js";
import { espruinoRepl } from "./espruino/console.js";
import { createEspruino } from "./espruino/runtime.js";
import { createFuse, PowerCut } from "./flash.js";
import type { Bluetooth, Hardware, Sensors } from "./hardware.js";
import { kalumaRepl } from "./kaluma/console.js";
import { createKaluma } from "./kaluma/runtime.js";
import { createPort } from "./port.js";
import { createRandom } from "./random.js";
import { createSandbox, type Sandbox } from "./sandbox.js";

export interface BoardOptions {
  /** From `buildFirmware`. */
  firmware: Pick<Firmware, "board"> & Partial<Pick<Firmware, "code" | "files">>;
  /** Key and counter files, from `provision`. */
  files?: Record<string, Uint8Array>;
  clock?: VirtualClock;
  /** Decides how writes are torn. */
  seed?: number;
  address?: string;
  /** More globals for your firmware, such as stand-ins for its sensors. */
  globals?: Record<string, unknown>;
  /** Hears each line as it goes into `log`. */
  onLog?(line: string): void;
}

export interface ScriptBoard extends SimulatedBoard {
  readonly clock: VirtualClock;
  readonly address: string;
  readonly sensors: Sensors;
  /** Boots as with the button held, which skips the boot code. */
  powerOnWithButton(): void;
  /** Calls whatever the firmware has given to `setWatch`. */
  pressButton(): void;
  /** Adds a listener for each new advert, as the radio is given it. */
  onAdvert(listener: (advert: Uint8Array) => void): void;
  /** A central's view of the Nordic UART service. `connect` is false if the board is off or not connectable. */
  readonly ble: ByteStream & { connect(): boolean; disconnect(): void };
  /** Whether bytes from the UART or a central would be run as code. */
  readonly consoleOpen: boolean;
  /** The REPL, over USB or whichever port would have it. It is silent while the board is off or locked. */
  readonly console: ByteStream;
  /** Runs code on the board, as a debugger might, and gives its value. */
  evaluate(code: string): unknown;
  /** Call before power-on. The result gives the bytes that the firmware holds in typed arrays and flat strings. */
  meterBuffers(): () => number;
}

const LOG_LINES = 100;

/**
 * Makes a simulated Espruino or Kaluma board with its firmware flashed and its power off.
 * @example const board = createBoard({ firmware, files }); board.powerOn(); board.clock.advance(60_000);
 */
export function createBoard(options: BoardOptions): ScriptBoard {
  const { firmware, clock = createClock(), seed = 1, address = "C0:53:53:00:00:01" } = options;
  if (firmware.board.runtime === "avr") throw new Error("an AVR board runs no JavaScript; use sensorseal sim for it");
  const log: string[] = [];
  const listeners: ((advert: Uint8Array) => void)[] = [];
  const later = (task: () => void): void => void clock.after(0, task);
  let sandbox: Sandbox | undefined;
  let meter: BufferMeter | undefined;

  const bluetooth: Bluetooth = {
    connectable: false,
    connected: false,
    consoleOpen: false,
    port: createPort(later),
    broadcast: (advert) => later(() => listeners.forEach((listener) => listener(new Uint8Array(advert)))),
  };
  const hardware: Hardware = {
    profile: firmware.board,
    address,
    clock,
    random: createRandom(seed),
    fuse: createFuse(powerOff),
    sensors: { temperature: 21.5, voltage: 2.95 },
    uart: createPort(later),
    bluetooth,
    log(line): void {
      if (log.push(line) > LOG_LINES) log.shift();
      options.onLog?.(line);
      usb.show(`${line}\r\n`);
    },
    restart: (runBootCode) => later(() => sandbox && start(runBootCode)),
  };
  const runtime = (firmware.board.runtime === "kaluma" ? createKaluma : createEspruino)(hardware);
  runtime.install(firmware.code, { ...firmware.files, ...options.files });
  hardware.fuse.written = 0;

  const repl = firmware.board.runtime === "kaluma" ? kalumaRepl(hardware, runtime) : espruinoRepl;
  const usb = createConsole(
    repl,
    () => (bluetooth.consoleOpen || firmware.board.console !== null ? sandbox : undefined),
    later,
  );

  function start(runBootCode: boolean): void {
    sandbox?.end();
    const fresh = (sandbox = createSandbox(clock, hardware.log));
    bluetooth.consoleOpen = firmware.board.runtime === "espruino";
    meter?.watch(fresh);
    const boot = runtime.furnish(fresh);
    Object.assign(fresh.globals, options.globals);
    if (runBootCode && !boot() && fresh.alive) start(false);
  }

  function powerOn(runBootCode: boolean): void {
    if (sandbox) return;
    try {
      runtime.powerOn();
    } catch (error) {
      if (error instanceof PowerCut) return;
      throw error;
    }
    bluetooth.connectable = firmware.board.transports.includes("advert");
    start(runBootCode);
  }

  function powerOff(): void {
    sandbox?.end();
    sandbox = undefined;
    bluetooth.connectable = bluetooth.connected = false;
  }

  return {
    clock,
    address,
    log,
    sensors: hardware.sensors,
    uart: hardware.uart.far,
    console: usb.far,
    get powered(): boolean {
      return sandbox !== undefined;
    },
    get consoleOpen(): boolean {
      return bluetooth.consoleOpen;
    },
    powerOn: () => powerOn(true),
    powerOnWithButton: () => powerOn(false),
    powerOff,
    pressButton: () => hardware.onPress?.(),
    cutPowerAfter: (bytes) => void (hardware.fuse.remaining = bytes),
    storage: () => ({ used: runtime.usedBytes(), total: firmware.board.storage, written: hardware.fuse.written }),
    onAdvert: (listener) => void listeners.push(listener),
    ble: {
      connect: () => (bluetooth.connected ||= bluetooth.connectable),
      disconnect: () => void (bluetooth.connected = false),
      write: (bytes) => void (bluetooth.connected && bluetooth.port.far.write(bytes)),
      onData: bluetooth.port.far.onData,
    },
    meterBuffers: () =>
      (meter ??= createBufferMeter(firmware.board.mapped ? Object.values(firmware.files ?? {}) : [])).held,
    evaluate(code): unknown {
      if (!sandbox) throw new Error("the board is off");
      let outcome: { value: unknown } | { error: unknown } | undefined;
      sandbox.enter(() => {
        try {
          outcome = { value: sandbox!.evaluate(code) };
        } catch (error) {
          outcome = { error };
        }
      });
      if ("error" in outcome!) throw outcome.error;
      return outcome!.value;
    },
  };
}
