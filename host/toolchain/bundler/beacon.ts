// The source of firmware/target/beacon: what this app uses of the radio, so that it pays for nothing else.
import type { AnyNode } from "acorn";
import type { BoardProfile } from "../../../src/hal/profile.js";
import { LONGEST_INTERVAL, SHORTEST_INTERVAL } from "../../../src/transport/bthome/radio.js";
import { ownModule } from "../../system/package.js";
import type { Graph } from "./graph.js";
import { optionsGiven, resolved, scriptOf } from "./start-options.js";
import { from, type Target } from "./target.js";

const EVENT_ENCODERS = ["button", "command", "dimmer"];
const NRF52840 = ["BANGLEJS2", "JOLTJS"];

function txPowers({ name }: BoardProfile): number[] {
  return [-40, -20, -16, -12, -8, -4, 0, 3, 4, ...(NRF52840.includes(name) ? [5, 6, 7, 8] : [])];
}

/** The value of a literal, with any sign. */
function constant(node: AnyNode | undefined): unknown {
  if (node?.type === "Literal") return node.value;
  if (node?.type !== "UnaryExpression" || node.argument.type !== "Literal") return undefined;
  return { "-": -Number(node.argument.value), "+": Number(node.argument.value) }[node.operator as string];
}

/** Why the board would refuse this value. */
function complaint(option: string, value: unknown, board: BoardProfile): string | undefined {
  const given = JSON.stringify(value);
  if (option === "txPower") {
    const powers = txPowers(board);
    if (!powers.includes(value as number))
      return `txPower is ${given}, but ${board.title} has ${powers.join(", ")} dBm`;
  } else if (!(Number(value) >= SHORTEST_INTERVAL && Number(value) <= LONGEST_INTERVAL)) {
    return `interval is ${given}, but the time between adverts is from ${SHORTEST_INTERVAL} to ${LONGEST_INTERVAL} milliseconds`;
  }
  return undefined;
}

/**
 * Takes the app, shaken alone. Refuses a wrong option that is written as a constant; the board checks the others.
 * `counters` is the `from` clause of a module that has the counter, if the app is not to bring its own.
 */
export function beaconModules(app: Graph, { board, backend }: Target, counters?: string): Record<string, string> {
  const script = scriptOf(app);
  const calls = optionsGiven(script, "startBeacon");

  function maySet(option: string): boolean {
    for (const node of calls.flatMap((members) => members?.get(option) ?? [])) {
      const value = constant(resolved(node, script));
      const reason = value !== undefined && complaint(option, value, board);
      if (reason) throw new Error(`${script.place(node)}: ${reason}`);
    }
    return calls.some((members) => !members || members.has(option));
  }

  // Dispersal brings the whole of CCM, so its short messages use that, and not a second AES.
  const native = backend === "thumb" && !app.uses("firmware/dispersal", "dispersal");
  const builder = from(`firmware/backends/${native ? "thumb" : "plain"}-advert`);
  const numbering = counters ? `create${native ? "Leases" : "Counter"} as createNumbering` : "createNumbering";
  return {
    [ownModule("firmware/target/beacon")]: `
      export { createBuilder } ${builder}
      export { ${numbering} } ${counters ?? builder}
      export const SENDS_EVENTS = ${EVENT_ENCODERS.some((name) => app.uses("src/transport/bthome/special", name))};
      export const SETS_INTERVAL = ${maySet("interval")};
      export const SETS_POWER = ${maySet("txPower")};
      export const SEALS_APART = ${backend === "builtin" && board.builtin === "ccm"};
      export const TX_POWERS = ${JSON.stringify(txPowers(board))};`,
  };
}
