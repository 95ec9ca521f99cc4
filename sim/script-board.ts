// A board that runs JavaScript: power, ports and sensors around Espruino or Kaluma.
import type { ByteStream } from "../src/hal/interfaces.js";
import type { Firmware } from "../src/hal/profile.js";
import type { SimulatedBoard } from "./board.js";
import { createBufferMeter, type BufferMeter } from "./buffer-meter.js";
import { createClock, type VirtualClock } from "./clock.js";
import { mergeInto } from "./conform.js";
import { createConsole } from "./console.js";
import { espruinoRepl } from "./espruino/console.js";
import { createEspruino } from "./espruino/runtime.js";
import { createFuse, PowerCut } from "./flash.js";
import type { Bluetooth, Hardware } from "./hardware.js";
import { createQueuedPort, limitsOf } from "./input-queue.js";
import { kalumaRepl } from "./kaluma/console.js";
import { createKaluma } from "./kaluma/runtime.js";
import { createBuses } from "./parts/buses.js";
import { modelNamed } from "./parts/index.js";
import type { Model } from "./parts/model.js";
import { createPins } from "./pins.js";
import { placesOf } from "./places.js";
import { createRandom } from "./random.js";
import { createSandbox, type Sandbox } from "./sandbox.js";
import { restingSensors, type Sensors } from "./sensors.js";
import { createUptime } from "./uptime.js";

export interface BoardOptions {
  /** From `buildFirmware`. */
  firmware: Pick<Firmware, "board"> & Partial<Pick<Firmware, "code" | "files">>;
  /** Key and counter files, from `provision`. */
  files?: Record<string, Uint8Array>;
  clock?: VirtualClock;
  /** Decides how writes are torn. */
  seed?: number;
  address?: string;
  /** More globals for your firmware. A plain object adds its members to the board's own of that name, such as `E`. */
  globals?: Record<string, unknown>;
  /** Parts on the board's buses: "bme280", "sht3x" or "ds18b20", with "@" and an address or pin if need be, or your own. */
  attach?: (string | Model)[];
  /** Hears each line as it goes into `log`. */
  onLog?(line: string): void;
  /** Then hears of a line that tells of an error, with each "file:line" of yours that it came through, innermost first. */
  onFault?(line: string, places: string[]): void;
  /** Is shown what lies under the runtime, once, before the first power-on. */
  probe_?(hardware: Hardware): void;
}

export interface ScriptBoard extends SimulatedBoard {
  readonly clock: VirtualClock;
  readonly address: string;
  readonly sensors: Sensors;
  /** Boots as with the button held, which skips the boot code. */
  powerOnWithButton(): void;
  /** Presses the button for 100 ms, and likewise pulses each watched pin that `setPin` is not driving. */
  pressButton(): void;
  /** Drives a pin, such as "D2" or "BTN1", to a level from 0 to 1. Undefined lets it go. */
  setPin(pin: string | number, level: number | undefined): void;
  /** A pin's level, or undefined if nothing drives or pulls it. */
  getPin(pin: string | number): number | undefined;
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
/** 20 bytes at each of the shortest connection intervals, 7.5 ms. */
const BLE_BAUD = 26_667;
const RESTING_AIR = { on: true, advert: undefined, interval: 375, power: 0, starts: 0 };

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
  let powerOns = 0;
  const noted = new Set<string>();
  const models = (options.attach ?? []).map((part, index) =>
    typeof part === "string" ? modelNamed(part, index) : part,
  );
  const pins = createPins(clock);
  let meter: BufferMeter | undefined;

  const limits = limitsOf(firmware);
  const onOverflow = (): void => hardware.note("bytes came faster than the board could take them, and some were lost");
  const uart = createQueuedPort(clock, limits, { baud: 9600, onOverflow });
  const nordicUart = createQueuedPort(clock, limits, { baud: BLE_BAUD, flowControl: true, onOverflow });

  const bluetooth: Bluetooth = {
    connectable: false,
    connected: false,
    consoleOpen: false,
    port: nordicUart,
    air: { ...RESTING_AIR },
    broadcast: (advert) => later(() => listeners.forEach((listener) => listener(new Uint8Array(advert)))),
    setConnected(connected): void {
      if (bluetooth.connected === connected) return;
      bluetooth.connected = connected;
      bluetooth.onConnection?.(connected);
    },
  };
  const hardware: Hardware = {
    profile: firmware.board,
    address,
    random: createRandom(seed),
    chance: createRandom(seed ^ 0x5353),
    fuse: createFuse(powerOff),
    sensors: restingSensors(firmware.board.name),
    pins,
    uart,
    stored: (firmware as Firmware).stored_,
    bluetooth,
    buses: undefined!,
    uptime: createUptime(clock),
    epoch: 0,
    seconds: () => hardware.uptime.poll() / 1000 + hardware.epoch,
    log(line, fault): void {
      record(line);
      if (fault) options.onFault?.(line, placesOf(fault.error, firmware));
      usb.show(`${line}\r\n`);
    },
    note(text): void {
      if (!noted.has(text)) record(`simulator: ${text}`);
      noted.add(text);
    },
    restart: (runBootCode) => later(() => sandbox && start(runBootCode)),
  };
  const runtime = (firmware.board.runtime === "kaluma" ? createKaluma : createEspruino)(hardware);
  runtime.install(firmware.code, { ...firmware.files, ...options.files });
  hardware.fuse.written = 0;
  options.probe_?.(hardware);

  const repl = firmware.board.runtime === "kaluma" ? kalumaRepl(hardware, runtime) : espruinoRepl;
  const usb = createConsole(
    repl,
    () => (bluetooth.consoleOpen || firmware.board.console !== null ? sandbox : undefined),
    later,
  );

  function record(line: string): void {
    if (log.push(line) > LOG_LINES) log.shift();
    options.onLog?.(line);
  }

  function pinName(pin: string | number): string {
    const name = runtime.findPin(pin);
    if (!name) throw new Error(`${firmware.board.title} has no pin ${pin}`);
    return name;
  }

  function setPin(pin: string | number, level: number | undefined): void {
    if (level !== undefined && !(level >= 0 && level <= 1)) throw new Error("a pin's level is from 0 to 1");
    pins.drive(pinName(pin), level);
  }

  /** The parts share the board's supply. */
  function powerParts(): void {
    const run = ++powerOns;
    const uptime = (hardware.uptime = createUptime(clock));
    hardware.epoch = 0;
    hardware.buses = createBuses(models, {
      sensors: hardware.sensors,
      now: () => uptime.now,
      after: (milliseconds, task) => void clock.after(milliseconds, () => sandbox && run === powerOns && task()),
      setPin,
      pinName,
      note: hardware.note,
    });
    pins.onOutput = hardware.buses.onOutput;
  }

  function start(runBootCode: boolean): void {
    sandbox?.end();
    pins.reset();
    const fresh = (sandbox = createSandbox(clock, hardware.log));
    bluetooth.consoleOpen = firmware.board.runtime === "espruino";
    meter?.watch(fresh);
    const boot = runtime.furnish(fresh);
    mergeInto(fresh.globals, options.globals ?? {});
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
    powerParts();
    Object.assign(bluetooth.air, RESTING_AIR);
    bluetooth.connectable = firmware.board.transports.includes("advert");
    start(runBootCode);
  }

  function powerOff(): void {
    sandbox?.end();
    sandbox = undefined;
    uart.reset();
    nordicUart.reset();
    pins.reset();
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
    pressButton: () => void (sandbox && pins.press(runtime.findPin("BTN1"))),
    setPin,
    getPin: (pin) => pins.level(pinName(pin)),
    cutPowerAfter: (bytes) => void (hardware.fuse.remaining = bytes),
    storage: () => ({ used: runtime.usedBytes(), total: firmware.board.storage, written: hardware.fuse.written }),
    onAdvert: (listener) => void listeners.push(listener),
    ble: {
      connect(): boolean {
        if (bluetooth.connectable && bluetooth.isAwake?.()) bluetooth.setConnected(true);
        return bluetooth.connected;
      },
      disconnect: () => bluetooth.setConnected(false),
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
