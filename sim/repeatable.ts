import type { Random } from "./random.js";
import type { Sandbox } from "./sandbox.js";

/** Puts `Date` on the board's time and `Math.random` on the seed, so that a run can be repeated. */
export function makeRepeatable({ globals, realm }: Sandbox, now: () => number, random: Random): void {
  realm.Math.random = random;
  realm.Date.now = now;
  globals.Date = new Proxy(realm.Date, {
    construct: (target, values, kind) => Reflect.construct(target, values.length ? values : [now()], kind),
  });
}
