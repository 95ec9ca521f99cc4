// Espruino's pins and watches. A level is as the program sees it, so a pressed button is high.
import { isEdge, type Edge } from "../pins.js";
import type { Context, Members } from "./context.js";
import type { Callback } from "./events.js";
import type { Wiring } from "./wiring.js";

const MODES = "analog input input_pullup input_pulldown output opendrain opendrain_pullup af_output af_opendrain auto";
const EDGES: Record<string, Edge> = { 1: "rising", "-1": "falling", 0: "both" };
/** What an analog input reads with nothing on it. */
const FLOATING = 0.5;

type PinFunction = (pin: unknown, ...values: never[]) => unknown;

interface WatchOptions {
  repeat?: boolean;
  edge?: number | string;
}

/** The port name of a pin that is given as a Pin, a number, or any of its names. */
export function findPin({ pins, devices }: Wiring, pin: unknown): string | undefined {
  if (typeof pin === "number") return pins[pin];
  const name = String(pin).replace(/^(LED|BTN)$/, "$&1");
  return pins.includes(name) ? name : Object.hasOwn(devices, name) ? devices[name] : undefined;
}

export function pinNamed(wiring: Wiring, pin: unknown): string {
  const name = findPin(wiring, pin);
  if (!name) throw new Error("Invalid pin");
  return name;
}

function pinFunctions({
  sandbox,
  hardware,
  wiring,
}: Context): Record<string, PinFunction> & { digitalWrite(pin: unknown, value: unknown): void } {
  const { pins, sensors, note } = hardware;
  /** A mode that the program has set stays. Otherwise each call sets the one that it needs. */
  const modes = new Map<string, { mode: string; forced: boolean }>();
  const written = new Map<string, number>();

  function setMode(name: string, mode: string, forced: boolean): void {
    modes.set(name, { mode, forced });
    pins.pull(name, mode.endsWith("pullup") ? 1 : mode.endsWith("pulldown") ? 0 : undefined);
    const level = written.get(name) ?? 0;
    pins.output(name, mode.endsWith("output") || (mode.includes("opendrain") && !level) ? level : undefined);
  }

  function use(pin: unknown, mode: string): string {
    const name = pinNamed(wiring, pin);
    const current = modes.get(name);
    setMode(name, current?.forced ? current.mode : mode, !!current?.forced);
    return name;
  }

  const write = sandbox.whileAlive((pin: unknown, level: number): void => {
    written.set(pinNamed(wiring, pin), level);
    use(pin, "output");
  });

  function read(pin: unknown): number {
    const name = pinNamed(wiring, pin);
    // An LED stays an output, so that it can be read back.
    const isLed = Object.entries(wiring.devices).some(([device, at]) => at === name && device.startsWith("LED"));
    return Number(pins.isHigh(isLed ? name : use(pin, "input")));
  }

  return {
    pinMode(pin: unknown, mode: string = "auto", automatic: boolean = false): void {
      if (!MODES.split(" ").includes(mode)) throw new Error(`Unknown pin mode "${mode}"`);
      setMode(pinNamed(wiring, pin), mode === "auto" ? "input" : mode, mode !== "auto" && !automatic);
    },
    getPinMode: (pin: unknown): string => modes.get(pinNamed(wiring, pin))?.mode ?? "input",
    digitalRead: (pin: unknown): number =>
      Array.isArray(pin) ? pin.reduce((value: number, each) => value * 2 + read(each), 0) : read(pin),
    digitalWrite(pin: unknown, value: unknown): void {
      if (!Array.isArray(pin)) return write(pin, Number(!!value));
      pin.forEach((each, at) => write(each, (Number(value) >> (pin.length - 1 - at)) & 1));
    },
    analogWrite: (pin: unknown, value: number): void => write(pin, Math.max(0, Math.min(1, value))),
    analogRead(pin: unknown): number {
      const name = pinNamed(wiring, pin);
      if (name === wiring.battery?.pin) return sensors.voltage * wiring.battery.perVolt;
      if (wiring.analog.includes(name)) return pins.level(use(pin, "analog")) ?? FLOATING;
      note(`${name} is not an analog input; those are ${wiring.analog.join(", ") || "none"}`);
      return wiring.family === "stm32" ? 0 : NaN;
    },
    digitalPulse(pin: unknown, first: unknown, times: number | number[]): void {
      let [level, time] = [Number(!!first), 0];
      write(pin, level);
      for (const length of [times].flat()) sandbox.after((time += length), write.bind(null, pin, (level ^= 1)));
    },
    toggle(pin: unknown): boolean {
      const high = !written.get(pinNamed(wiring, pin));
      write(pin, Number(high));
      return high;
    },
  };
}

function watchFunctions({ sandbox, hardware, events, wiring }: Context, pinOf: (name: string) => object): Members {
  const watches = new Map<unknown, () => void>();
  let lastWatch = 0;

  function clear(id: unknown): void {
    watches.get(id)?.();
    watches.delete(id);
  }

  function edgeOf(name: string, edge: WatchOptions["edge"]): Edge {
    const isButton = Object.entries(wiring.devices).some(([device, at]) => at === name && device.startsWith("BTN"));
    if (edge === undefined) return isButton ? "rising" : "both";
    const found =
      typeof edge === "string" ? Object.values(EDGES).find((known) => known === edge) : EDGES[Math.sign(edge)];
    if (!found) throw new TypeError("'edge' in setWatch should be 1, -1, 0, 'rising', 'falling' or 'both'");
    return found;
  }

  return {
    setWatch(callback: Callback, pin: unknown, options?: boolean | WatchOptions): number {
      const name = pinNamed(wiring, pin);
      if (typeof callback !== "function" && typeof callback !== "string")
        throw new Error("Function or String not supplied!");
      const { repeat, edge }: WatchOptions = options && typeof options === "object" ? options : { repeat: !!options };
      const id = ++lastWatch;
      let time: number | undefined;
      const wanted = edgeOf(name, edge);
      const stop = hardware.pins.watch(name, (state) => {
        // `lastTime` is that of the last change, whichever its edge.
        const event = { state, lastTime: time, time: (time = hardware.seconds()), pin: pinOf(name) };
        if (!isEdge(wanted, state)) return false;
        if (!repeat) clear(id);
        sandbox.interrupt(() => events.call(callback, [event]));
        return true;
      });
      watches.set(id, stop);
      return id;
    },
    clearWatch(...ids: unknown[]): void {
      if (!ids.length) return [...watches.keys()].forEach(clear);
      if (ids[0] === undefined) throw new Error("clearWatch(undefined) not allowed. Use clearWatch() instead");
      if (!watches.has(ids[0])) throw new Error(`Unknown Watch ${String(ids[0])}`);
      clear(ids[0]);
    },
  };
}

/** The functions, the Pin class, each named device and, apart from those, each pin. */
export function pinGlobals(context: Context): { globals: Members; pins: Members } {
  const { wiring } = context;
  const { toggle, ...functions } = pinFunctions(context);
  const { digitalRead, digitalWrite, digitalPulse, analogRead, analogWrite, pinMode, getPinMode } = functions;
  const names = new Map<unknown, string>();

  function Pin(pin: unknown): object {
    return pins[pinNamed(wiring, pin)];
  }
  const methods: Record<string, PinFunction> = {
    toString: (pin: unknown) => names.get(pin),
    valueOf: (pin: unknown) => wiring.pins.indexOf(names.get(pin)!),
    read: (pin) => !!digitalRead(pin),
    set: (pin) => digitalWrite(pin, 1),
    reset: (pin) => digitalWrite(pin, 0),
    write: digitalWrite,
    toggle,
    mode: pinMode,
    getMode: getPinMode,
    analog: analogRead,
    pwm: analogWrite,
    pulse: digitalPulse,
  };
  for (const [name, method] of Object.entries(methods)) {
    Pin.prototype[name] = function (this: object, ...values: never[]): unknown {
      return method(this, ...values);
    };
  }
  Pin.prototype[Symbol.toPrimitive] = function (this: object, hint: string): unknown {
    return hint === "number" ? this.valueOf() : this.toString();
  };
  const pins = Object.fromEntries(wiring.pins.map((name) => [name, Object.create(Pin.prototype) as object]));
  for (const name of wiring.pins) names.set(pins[name], name);

  // A Bangle has no LEDs, and draws them on its screen.
  function drawnLed(): object {
    let lit = false;
    const write = (value: unknown): boolean => (lit = !!value);
    return { write, read: () => lit, set: () => write(1), reset: () => write(0), toggle: () => write(!lit) };
  }
  const devices: Members = { LED1: drawnLed(), LED2: drawnLed() };
  for (const [device, name] of Object.entries(wiring.devices)) devices[device] = pins[name];

  const aliases = { LED: devices.LED1, BTN: devices.BTN1, HIGH: 1, LOW: 0 };
  return { globals: { ...functions, ...watchFunctions(context, Pin), ...devices, ...aliases, Pin }, pins };
}
