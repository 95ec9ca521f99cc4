// How long a CR2032 lasts under an app, from what a simulated Puck.js does with it.
import type { Firmware } from "../../../src/hal/profile.js";
import type { SessionOptions } from "../session.js";
import { ASLEEP, LED, RUNNING, USABLE_MAH, WATCHING } from "./currents.js";
import { difference, startMeter, type Use } from "./meter.js";
import { instructionsFor } from "./work.js";

export interface Estimate {
  days: number;
  /** Mean currents. */
  microamps: Record<"sleep" | "radio" | "code" | "leds" | "total", number>;
  /** What the board does in a day, with the presses that are assumed. */
  daily: Record<"presses" | "messages" | "adverts" | "instructions", number> &
    Record<`seconds${"Awake" | "Watching" | "Connected" | "ConnectedFast"}`, number>;
  /** Milliseconds and dBm, unless the app is a link. */
  advertising?: { interval: number; txPower: number };
  simulatedSeconds: number;
  /** What else the app draws current for. If there is any, the cell lasts less. */
  uncounted: string[];
}

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const PRESSES_A_DAY = 20;
const PRESSES_TRIED = 4;

/** A busy app is watched for less than a day: for about this many microseconds of the simulator's work. */
const EFFORT = 1_500_000;

/** By the call that turns it on. */
const UNCOUNTED: [RegExp, string][] = [
  [/^\.magOn$/, "the magnetometer (20 µA or more)"],
  [/^\.accelOn$/, "the accelerometer (40 to 350 µA)"],
  [/^\.(setScan|findDevices|requestDevice)$/, "scanning (12,000 µA while it lasts)"],
  [/^(analogWrite|\.pwm)$/, "PWM"],
  [/^\.(IR|nfcURL)$/, "infrared or NFC"],
  [/^(eval|Function)$/, "code made from text"],
];

function checkSensible({ board, transport }: Firmware): void {
  if (board.name !== "PUCKJS")
    throw new Error(`--battery knows the currents of a Puck.js on its CR2032, and not those of ${board.title}`);
  if (transport === "uart")
    throw new Error(
      "--battery is for adverts and BLE; a UART that listens keeps the chip's fast clock on all the time",
    );
}

/** What one press adds, from two boards that differ in nothing else. */
function useOfPress(options: SessionOptions, callees: Set<string>): Use {
  const [left, pressed] = [false, true].map((presses) => {
    const meter = startMeter(options);
    for (let turn = 0; turn <= PRESSES_TRIED; turn++) {
      if (presses && turn) meter.press();
      // Not a whole minute, or each press would come with a reading.
      meter.run(0.77 * MINUTE);
    }
    meter.callees.forEach((name) => callees.add(name));
    return meter.read();
  });
  return scaled(difference(pressed, left), 1 / PRESSES_TRIED);
}

function scaled(use: Use, factor: number): Use {
  return Object.fromEntries(Object.entries(use).map(([name, value]) => [name, value * factor])) as unknown as Use;
}

function uncountedIn({ firmware, attach }: SessionOptions, callees: Set<string>): string[] {
  return [
    ...UNCOUNTED.filter(([call]) => [...callees].some((name) => call.test(name))).map(([, what]) => what),
    ...(/\bSerial1\b/.test(firmware.code) ? ["the UART"] : []),
    ...(attach?.length ? ["the attached parts"] : []),
    ...(firmware.stored_?.size ? ["the code of modules in Storage"] : []),
  ];
}

function currentsOf(day: Use): Estimate["microamps"] {
  const parts = {
    sleep: ASLEEP + (WATCHING * day.watching) / DAY,
    radio: day.charge / DAY,
    code: RUNNING * Math.min(1, day.awake / DAY),
    leds: (LED * day.lit) / DAY,
  };
  return { ...parts, total: parts.sleep + parts.radio + parts.code + parts.leds };
}

/** Throws where an estimate would make no sense. */
export function estimateLife(options: SessionOptions): Estimate {
  checkSensible(options.firmware);
  const meter = startMeter(options);
  // The boot, and a connection's first half minute, come only once.
  meter.run(MINUTE, EFFORT);
  const booted = meter.read();
  meter.run(DAY, EFFORT);
  const all = meter.read();
  const quiet = difference(all, booted);
  if (!quiet.time) throw new Error("the app never lets time pass, so the board would never sleep");
  const presses = all.watching ? PRESSES_A_DAY : 0;
  const press = presses ? useOfPress(options, meter.callees) : scaled(quiet, 0);
  if (!all.accepted && !press.accepted)
    throw new Error("the app sends nothing; it needs startBeacon or startLink, with `read` or a call to `send`");

  const day = difference(scaled(quiet, DAY / quiet.time), scaled(press, -presses));
  const microamps = currentsOf(day);
  const { air, connected } = meter.hardware.bluetooth;
  return {
    days: (USABLE_MAH * 1000) / microamps.total / 24,
    microamps,
    daily: {
      presses,
      messages: Math.round(day.accepted),
      adverts: Math.round(day.adverts),
      instructions: Math.round(instructionsFor(day)),
      secondsAwake: Math.min(DAY, day.awake) / 1000,
      secondsWatching: day.watching / 1000,
      secondsConnected: day.connected / 1000,
      secondsConnectedFast: day.fast / 1000,
    },
    advertising: connected ? undefined : { interval: air.interval, txPower: air.power },
    simulatedSeconds: quiet.time / 1000,
    uncounted: uncountedIn(options, meter.callees),
  };
}
