import type { Hardware } from "../hardware.js";
import type { Sandbox } from "../sandbox.js";
import type { Events } from "./events.js";
import type { Wiring } from "./wiring.js";

/** What each part of Espruino's library is made from. */
export interface Context {
  sandbox: Sandbox;
  hardware: Hardware;
  events: Events;
  wiring: Wiring;
}

export type Members = Record<string, unknown>;

/** For a call whose effect lies outside the simulation, such as on power use or a screen. */
export const nothing = (): void => undefined;

export function doingNothing(names: string): Members {
  return Object.fromEntries(names.split(" ").map((name) => [name, nothing]));
}
