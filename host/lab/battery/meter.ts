// A simulated board and its receiver, with a meter on all that draws current.
import { wiringOf } from "../../../sim/espruino/wiring.js";
import type { Hardware } from "../../../sim/hardware.js";
import { total } from "../../../sim/native/cortex-m0.js";
import { BLE_PAYLOAD } from "../../../src/transport/nordic-uart.js";
import { explained, isFault } from "../../results/result.js";
import { printable } from "../../results/text.js";
import { receiveFrom } from "../receive.js";
import { createSession, type SessionOptions } from "../session.js";
import { millisecondsFor } from "./currents.js";
import { meterRadio, type RadioUse } from "./radio.js";
import { COUNT, counted, instructionsFor, KINDS, noWork, type Work } from "./work.js";

/** What a board has done. Times are in milliseconds. */
export interface Use extends RadioUse, Work {
  time: number;
  /** Running code, or waiting in it. */
  awake: number;
  /** With a pin watched, and with an LED lit, summed over the LEDs. */
  watching: number;
  lit: number;
  /** Messages that the receiver accepted. */
  accepted: number;
}

export interface Meter {
  hardware: Hardware;
  /** Each function and method that the app has called. */
  callees: Set<string>;
  /** All use since the power came on. Throws if the app has failed. */
  read(): Use;
  /** Presses the button, and pulses each watched pin. */
  press(): void;
  /** Lets time pass, but less once the simulator has done this much more work, in about microseconds of its own. */
  run(milliseconds: number, effort?: number): void;
}

/** The counting calls make a program several times as long. */
const ROOM = 16;

export function difference(after: Use, before: Use): Use {
  const entries = Object.entries(after).map(([name, value]) => [name, value - before[name as keyof Use]]);
  return Object.fromEntries(entries) as Use;
}

/** Gives a function that sums, over time, how many pins are watched at all and how many LEDs are lit. */
function meterPins({ pins, profile }: Hardware, now: () => number): () => Pick<Use, "watching" | "lit"> {
  const leds = Object.entries(wiringOf(profile.name).devices).filter(([name]) => name.startsWith("LED"));
  const sums = { watching: 0, lit: 0 };
  const watches = new Set<unknown>();
  const { watch, output } = pins;
  let since = 0;

  function catchUp(): typeof sums {
    const time = -since + (since = now());
    sums.watching += watches.size && time;
    sums.lit += leds.reduce((sum, [, pin]) => sum + (pins.level(pin) ?? 0), 0) * time;
    return { ...sums };
  }

  pins.output = (pin, level): void => (catchUp(), output(pin, level));
  pins.watch = (pin, listener): (() => void) => {
    const stop = (catchUp(), watch(pin, listener));
    watches.add(stop);
    return () => (catchUp(), watches.delete(stop), stop());
  };
  return catchUp;
}

/** Boots the board. */
export function startMeter(options: SessionOptions): Meter {
  const { code, stretches } = counted(options.firmware.code);
  const { board, stored_ } = options.firmware;
  const firmware = { ...options.firmware, code, stored_, board: { ...board, storage: board.storage * ROOM } };
  const times = stretches.map(({ work }) => millisecondsFor(instructionsFor(work)));
  const entries = new Float64Array(stretches.length);
  const callees = new Set<string>();
  const own = { ...noWork(), accepted: 0 };
  let hardware!: Hardware;
  let fault: string | undefined;
  let [wokeAt, effort] = [NaN, 0];

  // The board's own clock moves on as it works, so that a loop that waits for it takes as many turns as it would.
  function count(index: number): void {
    if (wokeAt !== (wokeAt = session.clock.now)) own.wakes++;
    if (!entries[index]++) stretches[index].callees.forEach((name) => callees.add(name));
    hardware.uptime.wait(times[index]);
    effort += 0.2;
  }

  const session = createSession({
    ...options,
    firmware,
    unattended: true,
    globals: { [COUNT]: count },
    probe_: (found) => void (hardware = found),
    onFault: (line) => void (fault ??= line.replace(/^(Uncaught|sensorseal:) /, "")),
  });
  const { clock, stream } = session;
  const radio = meterRadio(hardware.bluetooth, clock);
  const readPins = meterPins(hardware, () => clock.now);
  const packets = (bytes: Uint8Array): number => Math.ceil(bytes.length / BLE_PAYLOAD);
  stream?.onData((bytes) => radio.activity(packets(bytes)));
  const tapped = stream && {
    ...stream,
    write: (bytes: Uint8Array) => (radio.activity(packets(bytes)), stream.write(bytes)),
  };
  receiveFrom({ ...session, stream: tapped }, options.seed, (result) => {
    if (result.status === "ok") own.accepted++;
    else if (isFault(result)) fault ??= result.reason;
  });

  function metered(task: () => void): void {
    const before = total.instructions;
    task();
    own.native += total.instructions - before;
    effort += 5 + (total.instructions - before) / 5;
  }

  function read(): Use {
    if (fault) throw new Error(`the app fails, so its battery life would mean nothing: ${printable(explained(fault))}`);
    const rest = millisecondsFor(instructionsFor(own));
    const use = {
      ...own,
      ...radio.read(),
      ...readPins(),
      time: clock.now,
      awake: hardware.uptime.now - clock.now + rest,
    };
    stretches.forEach(({ work }, index) => KINDS.forEach((kind) => (use[kind] += work[kind] * entries[index])));
    return use;
  }

  function run(milliseconds: number, most = Infinity): void {
    const limit = effort + most;
    let ended = false;
    const cancel = clock.after(milliseconds, () => (ended = true));
    while (!ended && !fault && effort < limit) metered(clock.step);
    cancel();
  }

  metered(session.powerOn);
  return { hardware, callees, read, run, press: () => metered(session.board.pressButton!) };
}
