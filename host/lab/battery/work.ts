// Estimates the instructions that Espruino would spend on a program, by counting what the simulator runs of it.
import { parse, type AnyNode } from "acorn";
import MagicString from "magic-string";

/** What costs the interpreter time. */
export interface Work {
  /** Characters read. Espruino reads a whole function at each call and a whole loop at each turn, skipped parts too. */
  characters: number;
  /** Operators, names and literals evaluated. */
  steps: number;
  /** Members looked up by name, and objects made. */
  lookups: number;
  /** Calls of JavaScript functions. */
  calls: number;
  /** Times that the CPU woke to run any. */
  wakes: number;
  /** Instructions of native code, which are exact. */
  native: number;
}

/** Instructions for each, fitted to Espruino's Puck.js image. `npm run bench -- battery` shows how well. */
const COSTS: Work = { characters: 88, steps: 560, lookups: 5200, calls: 9900, wakes: 16_000, native: 1 };

export const KINDS = Object.keys(COSTS) as (keyof Work)[];

export function noWork(): Work {
  return Object.fromEntries(KINDS.map((kind) => [kind, 0])) as unknown as Work;
}

export function instructionsFor(work: Work): number {
  return KINDS.reduce((sum, kind) => sum + work[kind] * COSTS[kind], 0);
}

/** A stretch of a program that runs whole or not at all. */
export interface Stretch {
  work: Work;
  /** What it calls, such as "print" or ".magOn". */
  callees: string[];
}

/** The global that a counted program calls, with the index of each stretch that it enters. */
export const COUNT = "sensorseal$count";

/** The members of each kind of node that start a stretch. */
const STARTS: Record<string, string[]> = {
  ExpressionStatement: ["expression"],
  ReturnStatement: ["argument"],
  ThrowStatement: ["argument"],
  VariableDeclarator: ["init"],
  IfStatement: ["test"],
  SwitchStatement: ["discriminant"],
  ForStatement: ["init", "test", "update"],
  ForInStatement: ["right"],
  WhileStatement: ["test"],
  DoWhileStatement: ["test"],
  ConditionalExpression: ["consequent", "alternate"],
  LogicalExpression: ["right"],
};
const LOOP = /^(For|ForIn|While|DoWhile)Statement$/;
const MAKES = /^(New|Array|Object|Function)Expression$/;

function childrenOf(node: AnyNode): [string, AnyNode][] {
  return Object.entries(node).flatMap(([key, value]) =>
    [value].flat().flatMap((child): [string, AnyNode][] => (child?.type ? [[key, child]] : [])),
  );
}

function calleeOf({ callee }: AnyNode & { type: "CallExpression" }): string {
  if (callee.type === "Identifier") return callee.name;
  return callee.type === "MemberExpression" && "name" in callee.property ? `.${callee.property.name}` : "";
}

function tally(node: AnyNode, { work, callees }: Stretch): void {
  work.steps++;
  if (MAKES.test(node.type) || (node.type === "MemberExpression" && !node.computed)) work.lookups++;
  if (node.type === "CallExpression") callees.push(calleeOf(node));
}

/** Takes ES5, and gives the same program with a call of `COUNT` at the start of each stretch. */
export function counted(code: string): { code: string; stretches: Stretch[] } {
  const edits = new MagicString(code);
  const stretches: Stretch[] = [];

  function begin(work: Partial<Work> = {}): [Stretch, string] {
    const stretch = { work: { ...noWork(), ...work }, callees: [] };
    return [stretch, `${COUNT}(${stretches.push(stretch) - 1})`];
  }

  function visit(node: AnyNode, stretch: Stretch): void {
    if ("directive" in node) return;
    tally(node, stretch);
    const characters = node.end - node.start;
    if (node.type === "FunctionDeclaration" || node.type === "FunctionExpression") {
      const [body, call] = begin({ calls: 1, characters });
      const first = node.body.body.find((statement) => !("directive" in statement));
      edits.appendRight(first?.start ?? node.end - 1, `;${call};`);
      return node.body.body.forEach((statement) => visit(statement, body));
    }
    for (const [key, child] of childrenOf(node)) {
      if (key === "body" && LOOP.test(node.type)) {
        const [turn, call] = begin({ characters });
        edits.appendRight(child.start, `{${call};`);
        visit(child, turn);
        edits.appendLeft(child.end, "}");
      } else if (STARTS[node.type]?.includes(key) && child.type !== "VariableDeclaration") {
        const [inner, call] = begin();
        edits.appendRight(child.start, `(${call},`);
        visit(child, inner);
        edits.appendLeft(child.end, ")");
      } else visit(child, stretch);
    }
  }

  visit(parse(code, { ecmaVersion: 5 }), begin()[0]);
  return { code: edits.toString(), stretches };
}
