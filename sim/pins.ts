// Stand-ins for pins, so that an app which uses them runs. Outputs lead nowhere, and analog inputs read half scale.
import type { Hardware } from "./hardware.js";
import type { Sandbox } from "./sandbox.js";

const nothing = (): void => undefined;

/** What Espruino and Kaluma spell alike. A press of the button calls every watch, whatever its pin and edge. */
export function pinGlobals(sandbox: Sandbox, hardware: Hardware): Record<string, unknown> {
  const watches = new Map<number, () => void>();
  let lastWatch = 0;
  hardware.onPress = (): void => [...watches.values()].forEach(sandbox.enter);
  return {
    pinMode: nothing,
    digitalWrite: nothing,
    analogWrite: nothing,
    digitalRead: () => 0,
    analogRead: () => 0.5,
    clearWatch: (id: number) => watches.delete(id),
    setWatch(task: (event: object) => void): number {
      watches.set(++lastWatch, () => task({ state: true, time: hardware.clock.now / 1000 }));
      return lastWatch;
    },
  };
}

/** Espruino's pin objects, and the Puck.js's own sensors. */
export function espruinoPins({ profile, sensors }: Hardware): Record<string, unknown> {
  const names = ["BTN", "BTN1", "LED", "LED1", "LED2", "LED3", ...Array.from({ length: 48 }, (_, pin) => `D${pin}`)];
  const pin = { set: nothing, reset: nothing, toggle: nothing, write: nothing, mode: nothing, read: () => false };
  const Puck = { light: () => 0.5, getTemperature: () => sensors.temperature };
  return { ...Object.fromEntries(names.map((name) => [name, pin])), ...(profile.name === "PUCKJS" && { Puck }) };
}

export const KALUMA_PIN_CONSTANTS = { LOW: 0, HIGH: 1, INPUT: 0, OUTPUT: 1, INPUT_PULLUP: 2, FALLING: 4, RISING: 8 };
