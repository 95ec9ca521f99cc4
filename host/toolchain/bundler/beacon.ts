// The source of firmware/target/beacon: what this app uses of the radio, so that it pays for nothing else.
import type { AnyNode, Identifier, ObjectExpression } from "acorn";
import { fullAncestor } from "acorn-walk";
import type { BoardProfile } from "../../../src/hal/profile.js";
import { LONGEST_INTERVAL, SHORTEST_INTERVAL } from "../../../src/transport/bthome/radio.js";
import { ownModule } from "../../system/package.js";
import { parseFile } from "./app/syntax.js";
import type { Graph } from "./graph.js";
import { from, type Target } from "./target.js";
import { locator, placeOf } from "./trail.js";

const EVENT_ENCODERS = ["button", "command", "dimmer"];
const NRF52840 = ["BANGLEJS2", "JOLTJS"];

function txPowers({ name }: BoardProfile): number[] {
  return [-40, -20, -16, -12, -8, -4, 0, 3, 4, ...(NRF52840.includes(name) ? [5, 6, 7, 8] : [])];
}

/** An identifier, where it is declared or used. */
interface Mention {
  node: Identifier;
  parent: AnyNode;
}

interface Script {
  mentions: Mention[];
  /** The user's "file:line", or "" in the library's code. */
  place(node: AnyNode): string;
}

function scriptOf({ code, trail }: Graph): Script {
  const locate = locator(trail, code);
  const mentions: Mention[] = [];
  fullAncestor(parseFile(code), (node, _, ancestors) => {
    if (node.type === "Identifier") mentions.push({ node, parent: ancestors.at(-2) as AnyNode });
  });
  return { mentions, place: (node) => placeOf(locate(node.start)) };
}

/** What a variable of the user's starts as, if it is then used just once. Any other expression is itself. */
function resolved(value: AnyNode | undefined, { mentions, place }: Script): AnyNode | undefined {
  if (value?.type !== "Identifier") return value;
  const others = mentions.filter(({ node }) => node.name === value.name && node !== value && place(node));
  if (others.length !== 1) return value;
  const [{ node, parent }] = others;
  return (parent.type === "VariableDeclarator" && parent.id === node && parent.init) || value;
}

/** The members of an object that is written out in full. */
function membersOf({ properties }: ObjectExpression): Map<unknown, AnyNode> | undefined {
  const members = new Map<unknown, AnyNode>();
  for (const member of properties) {
    if (member.type !== "Property" || member.computed) return undefined;
    members.set("name" in member.key ? member.key.name : "value" in member.key && member.key.value, member.value);
  }
  return members.has("__proto__") ? undefined : members;
}

/** The options of each call of `startBeacon`. Undefined stands for any that only the running app can know. */
function optionsGiven(script: Script): (Map<unknown, AnyNode> | undefined)[] {
  // Rollup renames ours if the app has one of its own.
  const ours = script.mentions.find(
    ({ node, parent }) =>
      /^startBeacon(\$\d+)?$/.test(node.name) && parent.type === "FunctionDeclaration" && !script.place(node),
  );
  if (!ours) return [undefined];
  return script.mentions
    .filter(({ node }) => node.name === ours.node.name && node !== ours.node)
    .map(({ node, parent }) => {
      const isCall = parent.type === "CallExpression" && parent.callee === node;
      const options = isCall ? resolved(parent.arguments[0], script) : undefined;
      return options?.type === "ObjectExpression" ? membersOf(options) : undefined;
    });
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
  const calls = optionsGiven(script);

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
