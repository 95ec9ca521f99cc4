// Kaluma's pins, which are plain numbers, and its classes around them.
import type { Hardware } from "../hardware.js";
import { isEdge, type Edge } from "../pins.js";
import type { Sandbox } from "../sandbox.js";
import { checkArguments } from "./arguments.js";

const CONSTANTS = { LOW: 0, HIGH: 1, INPUT: 0, OUTPUT: 1, INPUT_PULLUP: 2, INPUT_PULLDOWN: 3 };
const EVENTS = { LOW_LEVEL: 1, HIGH_LEVEL: 2, FALLING: 4, RISING: 8, CHANGE: 12 };
const EDGES: Record<number, Edge> = { 4: "falling", 8: "rising", 12: "both" };
const [FIRST_ANALOG, VSYS, TEMPERATURE] = [26, 29, 30];
const VOLTS = 3.3;

export function findPin(pin: string | number): string | undefined {
  const number = /^(?:GP)?(\d\d?)$/.exec(String(pin))?.[1];
  return number && +number < TEMPERATURE ? `GP${+number}` : undefined;
}

function pinNamed(pin: number): string {
  checkArguments({ pin: [pin, "number"] });
  const name = findPin(pin);
  if (!name) throw new Error("Invalid pin number");
  return name;
}

function watchFunctions({ interrupt }: Sandbox, { pins }: Hardware): Record<string, unknown> {
  const stops = new Map<number | string, () => void>();
  let lastWatch = 0;

  function stop(id: number | string): void {
    stops.get(id)?.();
    stops.delete(id);
  }

  function start(id: number | string, pin: number, events: number, listener: (high: boolean) => void): void {
    if (!EDGES[events]) throw new Error("a watch on a level is on the real board, but the simulator does not model it");
    stop(id);
    const end = pins.watch(pinNamed(pin), (high) => {
      if (!isEdge(EDGES[events], high)) return false;
      interrupt(() => listener(high));
      return true;
    });
    stops.set(id, end);
  }

  return {
    setWatch(callback: (pin: number) => void, pin: number, events = EVENTS.CHANGE): number {
      checkArguments({ callback: [callback, "function"] });
      const id = ++lastWatch;
      start(id, pin, events, () => {
        try {
          callback(pin);
        } catch (error) {
          stop(id);
          throw error;
        }
      });
      return id;
    },
    clearWatch: stop,
    attachInterrupt: (pin: number, callback: (pin: number, event: number) => void, events = EVENTS.CHANGE) =>
      start(pinNamed(pin), pin, events, (high) => callback(pin, high ? EVENTS.RISING : EVENTS.FALLING)),
    detachInterrupt: (pin: number) => stop(pinNamed(pin)),
  };
}

export function kalumaPins(
  sandbox: Sandbox,
  hardware: Hardware,
): Record<"globals" | "modules", Record<string, unknown>> {
  const { pins, sensors } = hardware;
  const outputs = new Set<string>();
  const written = new Map<string, number>();
  const digitalRead = (pin: number): number => Number(pins.isHigh(pinNamed(pin)));
  const digitalToggle = (pin: number): void => digitalWrite(pin, 1 - digitalRead(pin));

  function pinMode(which: number | number[], mode = CONSTANTS.INPUT): void {
    for (const name of [which].flat().map(pinNamed)) {
      outputs[mode === CONSTANTS.OUTPUT ? "add" : "delete"](name);
      pins.pull(name, mode === CONSTANTS.INPUT_PULLUP ? 1 : mode === CONSTANTS.INPUT_PULLDOWN ? 0 : undefined);
      pins.output(name, outputs.has(name) ? (written.get(name) ?? 0) : undefined);
    }
  }

  /** Unlike Espruino's, this does not make a pin an output. */
  function digitalWrite(which: number | number[], value = 0): void {
    checkArguments({ value: [value, "number"] });
    [which]
      .flat()
      .reverse()
      .map(pinNamed)
      .forEach((name, bit) => {
        written.set(name, Array.isArray(which) ? (value >> bit) & 1 : Number(!!value));
        if (outputs.has(name) && sandbox.alive) pins.output(name, written.get(name));
      });
  }

  function analogRead(pin: number): number {
    if (pin === TEMPERATURE) return (0.706 - (sensors.temperature - 27) * 0.001721) / VOLTS;
    if (pin === VSYS) return sensors.voltage / 3 / VOLTS;
    if (pin < FIRST_ANALOG) throw new Error("Invalid pin number");
    return pins.level(pinNamed(pin)) ?? 0.5;
  }

  class ADC {
    constructor(readonly pin: number) {}
    read = (): number => analogRead(this.pin);
  }

  class GPIO {
    constructor(
      readonly pin: number,
      mode?: number,
    ) {
      pinMode(pin, mode);
    }
    read = (): number => digitalRead(this.pin);
    write = (value: number): void => digitalWrite(this.pin, value);
    toggle = (): void => digitalToggle(this.pin);
    low = (): void => this.write(0);
    high = (): void => this.write(1);
    setMode = (mode: number): void => pinMode(this.pin, mode);
    irq = (callback: () => void, events?: number): void => sandbox.globals.attachInterrupt(this.pin, callback, events);
  }

  class LED {
    constructor(readonly pin: number) {
      pinMode(pin, CONSTANTS.OUTPUT);
    }
    on = (): void => digitalWrite(this.pin, 1);
    off = (): void => digitalWrite(this.pin, 0);
    toggle = (): void => digitalToggle(this.pin);
    read = (): number => digitalRead(this.pin);
  }

  const analogWrite = (pin: number, duty = 0.5): void => pins.output(pinNamed(pin), duty);
  const functions = { pinMode, digitalRead, digitalWrite, digitalToggle, analogRead, analogWrite };
  return {
    globals: { ...CONSTANTS, ...EVENTS, ...functions, ...watchFunctions(sandbox, hardware) },
    modules: { adc: { ADC }, gpio: { GPIO }, led: { LED } },
  };
}
