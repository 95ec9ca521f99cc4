// What the build can tell of the options that an app starts its firmware with.
import type { AnyNode, Identifier, ObjectExpression } from "acorn";
import { fullAncestor } from "acorn-walk";
import { parseFile } from "./app/syntax.js";
import type { Graph } from "./graph.js";
import { locator, placeOf } from "./trail.js";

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

export function scriptOf({ code, trail }: Graph): Script {
  const locate = locator(trail, code);
  const mentions: Mention[] = [];
  fullAncestor(parseFile(code), (node, _, ancestors) => {
    if (node.type === "Identifier") mentions.push({ node, parent: ancestors.at(-2) as AnyNode });
  });
  return { mentions, place: (node) => placeOf(locate(node.start)) };
}

/** What a variable of the user's starts as, if it is then used just once. Any other expression is itself. */
export function resolved(value: AnyNode | undefined, { mentions, place }: Script): AnyNode | undefined {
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

/** The options of each call of `startBeacon` or `startLink`. Undefined stands for any that only the running app can know. */
export function optionsGiven(script: Script, start: string): (Map<unknown, AnyNode> | undefined)[] {
  // Rollup renames ours if the app has one of its own.
  const ours = script.mentions.find(
    ({ node, parent }) =>
      node.name.replace(/\$\d+$/, "") === start && parent.type === "FunctionDeclaration" && !script.place(node),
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
