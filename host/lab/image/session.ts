// A session whose board is an emulated Pico with real firmware on it.
import type { VirtualClock } from "../../../sim/clock.js";
import { inBursts, lossyWire } from "../../../sim/faults.js";
import { store } from "../../../sim/images/load.js";
import { createPico, type Pico } from "../../../sim/images/pico.js";
import type { Model } from "../../../sim/parts/model.js";
import { createRandom } from "../../../sim/random.js";
import type { Firmware } from "../../../src/hal/profile.js";
import { counted } from "../../system/terminal.js";
import { WRITABLE_FS } from "../../toolchain/flash/kaluma-mount.js";
import { run, type RunFlags } from "../run.js";
import {
  createBootCheck,
  drift,
  faultsFor,
  identityFor,
  type RunnableSession,
  type SessionOptions,
} from "../session.js";
import { consoleLog } from "./log.js";
import { memoryUsed, type Image } from "./runtime.js";

type ImageRun = Omit<SessionOptions, "attach"> & RunFlags & { attach: Model[] };

/** Simulated milliseconds: a step of a run, and the longest that an app may work without a rest. */
const [STEP, LONGEST_WORK] = [250, 10_000];
const WAIT_AFTER_FAULT = 15_000;

/** The firmware drives 1-Wire a bit at a time, and the models speak in bytes. */
function withoutOneWire(model: Model): Model {
  return (surroundings) => {
    const part = model(surroundings);
    if (part?.oneWire && !part.i2c && !part.spi)
      throw new Error("--attach: an image takes I2C and SPI parts, not 1-Wire");
    return part;
  };
}

/** The board's clock, counted from `start()`. A step is false once nothing can come of waiting. */
function clockOf(pico: Pico, { board }: Firmware, mayStillSend: () => boolean): VirtualClock & { start(): void } {
  let startedAt = 0;
  return {
    start: () => void (startedAt = pico.clock.now),
    get now(): number {
      return pico.clock.now - startedAt;
    },
    after: pico.clock.after,
    advance: pico.clock.advance,
    step(): boolean {
      pico.clock.advance(STEP);
      const hint = board.runtime === "kaluma" ? "; Kaluma halts like this when it runs out of memory" : "";
      if (pico.crash) throw new Error(`the firmware crashed at ${pico.crash}${hint}`);
      if (pico.busyFor > LONGEST_WORK) {
        throw new Error(`the app is stuck: it has not rested for ${counted(LONGEST_WORK / 1000, "simulated second")}`);
      }
      return mayStillSend() || pico.busyFor > STEP / 2;
    },
  };
}

/** `between` has the cycles from each accepted reading to the next, and `first` those up to the first. */
function cyclesText(between: number[], first: number | undefined): string {
  const text = (cycles: number): string => `${cycles.toLocaleString("en")} cycles`;
  if (between.length) return `A reading takes ${text(between.toSorted((a, b) => a - b)[(between.length - 1) >> 1])}.`;
  return first === undefined ? "" : `The boot and the first reading took ${text(first)}.`;
}

function createImageSession(image: Image, options: ImageRun): RunnableSession & { end(): void } {
  const { firmware, seed, loss = 0, onLog = (): void => undefined } = options;
  const { key, address, files } = identityFor(options);
  const boot = createBootCheck(options);
  const attach = options.attach.map(withoutOneWire);
  const pico = createPico({ ...image, seed, attach, onNote: (text) => onLog(`simulator: ${text}`) });
  // Waiting costs real time here, so an app that has failed and sent nothing is soon given up.
  const mayStillSend = (): boolean =>
    firmware.needs.linkKeys && !(boot.failed() && first === undefined && clock.now > WAIT_AFTER_FAULT);
  const clock: ReturnType<typeof clockOf> = clockOf(pico, firmware, mayStillSend);
  const between: number[] = [];
  let first: number | undefined;
  /** The board's count of cycles at its start, and at its last reading unless the power has been cut since. */
  let [atStart, atReading] = [0, undefined as number | undefined];

  store(pico, firmware, files, WRITABLE_FS);
  drift(pico.sensors, clock, createRandom(~seed));

  function restart(): void {
    pico.powerOff();
    clock.after(0, () => pico.powerOn());
  }

  return {
    clock,
    key,
    address,
    stream: lossyWire({ clock, seed, faults: faultsFor(loss) }, inBursts(pico.uart, clock)),
    onAdvert: () => undefined,
    checkBoot: boot.check,
    end: pico.powerOff,
    powerOn(): void {
      // The last prompt is not the app's.
      clock.advance(STEP);
      clock.start();
      atStart = pico.busyCycles;
      pico.console.onData(consoleLog(firmware, { onLog, onFault: boot.onFault }));
      // From cold, Espruino runs the program before it starts USB, and what that prints is lost.
      if (firmware.board.runtime === "espruino") pico.console.write(Buffer.from("\x10load()\n"));
      else restart();
      do clock.advance(STEP);
      while (pico.busyFor > STEP / 2 && pico.busyFor < LONGEST_WORK && !pico.crash);
      boot.end();
    },
    cutPower(torn): void {
      atReading = undefined;
      if (torn) {
        pico.onFlashWrite = (): void => {
          pico.onFlashWrite = undefined;
          restart();
        };
      }
      restart();
    },
    onAccepted(): void {
      first ??= pico.busyCycles - atStart;
      if (atReading !== undefined) between.push(pico.busyCycles - atReading);
      atReading = pico.busyCycles;
    },
    summary: () => `${image.title} has ${memoryUsed(pico, image.board)}. ${cyclesText(between, first)}`.trim(),
  };
}

/** As `run`, on real firmware. */
export async function runOnImage(image: Image, options: ImageRun, signal?: AbortSignal): Promise<void> {
  const session = createImageSession(image, options);
  await run(session, options, signal).finally(session.end);
}
