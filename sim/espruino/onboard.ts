// The sensors and screens that boards have built in.
import type { Vector } from "../sensors.js";
import { batteryPercent } from "./battery.js";
import { doingNothing, type Context, type Members } from "./context.js";

/** The Puck's accelerometer counts this many for 1 g, and the micro:bit's gives g. */
const PUCK_COUNTS = 8192;
const STILL = { x: 0, y: 0, z: 0 };

function scaled({ x, y, z }: Vector, scale: number): Vector {
  return { x: Math.round(x * scale), y: Math.round(y * scale), z: Math.round(z * scale) };
}

/** Gives a function that starts an event at a period in milliseconds, or stops it with none. */
function repeater(
  { sandbox, events }: Context,
  source: object,
  event: string,
  value: () => unknown,
): (period?: number) => void {
  let stop: (() => void) | undefined;
  return function set(period): void {
    stop?.();
    if (!period) return;
    stop = sandbox.after(period, () => {
      set(period);
      events.fire(source, event, value());
    });
  };
}

function puck(context: Context): Members {
  const { sensors } = context.hardware;
  const Puck = {
    ...doingNothing("IR magWr accelWr"),
    light: () => sensors.light,
    getTemperature: () => sensors.temperature,
    magTemp: () => Math.round(sensors.temperature),
    getBatteryPercentage: () => batteryPercent(context),
    mag: () => scaled(sensors.magnetic, 1),
    accel: () => ({ acc: scaled(sensors.acceleration, PUCK_COUNTS), gyro: { ...STILL } }),
    magOn: (hertz?: number) => setMag(1000 / (hertz || 0.63)),
    magOff: () => setMag(),
    accelOn: (hertz?: number) => setAccel(1000 / (hertz || 12.5)),
    accelOff: () => setAccel(),
  };
  const setMag = repeater(context, Puck, "mag", Puck.mag);
  const setAccel = repeater(context, Puck, "accel", Puck.accel);
  return Puck;
}

function bangle(context: Context): Members {
  const { sandbox, hardware, events } = context;
  const { sensors } = hardware;
  const resolved = (value?: unknown): unknown => sandbox.globals.Promise.resolve(value);
  const Bangle: Members = doingNothing(
    "setLCDPower setLCDTimeout setLCDBrightness setLocked setOptions loadWidgets drawWidgets",
  );
  let lastSteps = sensors.steps;

  function getAccel(): object {
    const { x, y, z } = sensors.acceleration;
    return { x, y, z, mag: Math.hypot(x, y, z), diff: 0 };
  }

  function getCompass(): object {
    const { x, y, z } = scaled(sensors.magnetic, 1);
    return { x, y, z, dx: x, dy: y, dz: z, heading: (360 - (Math.atan2(x, y) * 180) / Math.PI) % 360 };
  }

  function air(): object {
    const { temperature, pressure } = sensors;
    return { temperature, pressure, altitude: 44330 * (1 - (pressure / 1013.25) ** 0.1903) };
  }

  /** Adds `setNamePower` and `isNameOn`. A sensor is on while any app that asked for it still wants it. */
  function powered(name: string, event: string, period: number, value: () => unknown): void {
    const set = repeater(context, Bangle, event, value);
    const users = new Set<unknown>();
    Bangle[`is${name}On`] = (): boolean => users.size > 0;
    Bangle[`set${name}Power`] = (on: unknown, app: unknown = "?"): boolean => {
      users[on ? "add" : "delete"](app);
      set(users.size && period);
      return users.size > 0;
    };
  }
  powered("Compass", "mag", 80, getCompass);
  powered("HRM", "HRM", 1000, () => ({ bpm: sensors.heartRate, confidence: 100 }));
  powered("Barometer", "pressure", 1000, air);

  // These two are always on, but need no timer until something listens.
  const setAccel = repeater(context, Bangle, "accel", getAccel);
  function checkSteps(): void {
    sandbox.after(1000, checkSteps);
    if (lastSteps !== sensors.steps) events.fire(Bangle, "step", (lastSteps = sensors.steps));
  }
  events.onFirstListener(Bangle, { accel: () => setAccel(80), step: checkSteps });

  return Object.assign(Bangle, {
    getAccel,
    getCompass,
    getPressure: () =>
      new sandbox.globals.Promise((resolve: (air: object) => void) => sandbox.after(500, () => resolve(air()))),
    getStepCount: () => sensors.steps,
    setStepCount: (steps: number) => void (lastSteps = sensors.steps = steps),
    getHealthStatus: () => ({ steps: sensors.steps, bpm: sensors.heartRate, bpmConfidence: 100, movement: 0 }),
    isCharging: () => false,
    buzz: () => resolved(),
    beep: () => resolved(),
  });
}

/** A screen that shows nothing. Its drawing calls can be chained, as Espruino's can. */
function screen([width, height]: [number, number], methods: string[], prototype: object): object {
  const g = Object.assign(Object.create(prototype), { getWidth: () => width, getHeight: () => height });
  for (const name of methods)
    if (/^(draw|fill|set|clear|flip|reset|moveTo|lineTo|scroll)/.test(name)) g[name] = () => g;
  return g;
}

export function onboardGlobals(context: Context, names: Record<string, string[]>): Members {
  const { sensors } = context.hardware;
  const accel = (): Vector => ({ ...sensors.acceleration });
  const mag = (): Vector => scaled(sensors.magnetic, 1);
  return {
    ...(names.Puck && { Puck: puck(context) }),
    ...(names.Bangle && { Bangle: bangle(context) }),
    Pixl: { ...doingNothing("setContrast setLCDPower"), getBatteryPercentage: () => batteryPercent(context) },
    Microbit: { accel, mag },
    ...doingNothing("show"),
  };
}

/** `g` is made at boot, so it is in no list of names. */
export function addScreen({ sandbox: { globals }, wiring }: Context, names: Record<string, string[]>): void {
  if (wiring.screen) globals.g = screen(wiring.screen, names["Graphics.prototype"], globals.Graphics.prototype);
}
