// The levels on a board's pins, by name: what the world drives, what the program drives, and who watches.
import type { VirtualClock } from "./clock.js";

export type Edge = "rising" | "falling" | "both";

export function isEdge(edge: Edge, high: boolean): boolean {
  return edge !== (high ? "falling" : "rising");
}

export interface Pins {
  /** From 0 to 1. Undefined if nothing drives or pulls the pin. */
  level(pin: string): number | undefined;
  isHigh(pin: string): boolean;
  /** From outside the board. It outlasts a power cut. */
  drive(pin: string, level: number | undefined): void;
  /** From the program. Undefined makes the pin an input. */
  output(pin: string, level: number | undefined): void;
  pull(pin: string, level: number | undefined): void;
  /** The listener hears each change, and tells whether it wanted that edge. The result ends the watch. */
  watch(pin: string, listener: (high: boolean) => boolean): () => void;
  /** Takes `button`, and each watched input that nothing drives, to its other level for a moment. */
  press(button?: string): void;
  /** Hears when the program changes an output. */
  onOutput?(pin: string, high: boolean): void;
  /** Forgets all that the program has set. */
  reset(): void;
}

const PRESS_TIME = 100;

export function createPins(clock: VirtualClock): Pins {
  const [driven, pressed, outputs, pulls] = Array.from({ length: 4 }, () => new Map<string, number | undefined>());
  const watches = new Set<{ pin: string; listener(high: boolean): boolean }>();
  let stopHolding: (() => void) | undefined;

  const level = (pin: string): number | undefined =>
    outputs.get(pin) ?? pressed.get(pin) ?? driven.get(pin) ?? pulls.get(pin);
  const isHigh = (pin: string): boolean => level(pin)! > 0.5;

  /** Tells whether a watch heard the change. */
  function change(source: typeof driven, pin: string, to: number | undefined): boolean {
    const before = isHigh(pin);
    source.set(pin, to);
    const high = isHigh(pin);
    if (high === before) return false;
    return [...watches].filter((watch) => watch.pin === pin && watches.has(watch) && watch.listener(high)).length > 0;
  }

  function release(): void {
    stopHolding?.();
    for (const pin of [...pressed.keys()]) change(pressed, pin, undefined);
  }

  const pins: Pins = {
    level,
    isHigh,
    drive: (pin, to) => void change(driven, pin, to),
    pull: (pin, to) => void change(pulls, pin, to),
    output(pin, to): void {
      change(outputs, pin, to);
      if (to !== undefined) pins.onOutput?.(pin, to > 0.5);
    },
    watch(pin, listener): () => void {
      const watch = { pin, listener };
      watches.add(watch);
      return () => void watches.delete(watch);
    },
    press(button): void {
      release();
      const idle = [...watches].map(({ pin }) => pin).filter((pin) => driven.get(pin) === undefined);
      for (const pin of new Set(button ? [button, ...idle] : idle)) {
        const heard = change(pressed, pin, isHigh(pin) ? 0 : 1);
        // A program that waits for the release alone is not kept waiting.
        if (!heard && idle.includes(pin)) change(pressed, pin, undefined);
      }
      stopHolding = clock.after(PRESS_TIME, release);
    },
    reset(): void {
      for (const state of [watches, pressed, outputs, pulls]) state.clear();
    },
  };
  return pins;
}
