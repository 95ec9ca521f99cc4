// Mends valid ES5 that Espruino would misread. Above all it hoists, which the minifier and a user's app may assume.
import { parse, type AnyNode, type Identifier, type Program } from "acorn";
import { full, fullAncestor, recursive } from "acorn-walk";
import { endsInBareReturn } from "./espruino-check.js";
import { findDeclarations, isScope } from "./scopes.js";

type Edit = [start: number, end: number, text: string];

function statementsOf(scope: AnyNode): AnyNode[] {
  const body = "params" in scope ? scope.body : scope;
  return (body as Program).body.filter((statement) => !("directive" in statement));
}

function isFunction(node: AnyNode): boolean {
  return node.type === "FunctionDeclaration";
}

function assignedName(node: AnyNode): Identifier | undefined {
  const target = node.type === "AssignmentExpression" ? node.left : node.type === "UpdateExpression" && node.argument;
  return target && target.type === "Identifier" ? target : undefined;
}

/** For each function, the variables that could be assigned before their `var` has run, which would make globals. */
function earlyVariables(program: Program): Map<AnyNode, Set<string>> {
  const scopes = findDeclarations(program);
  const firstCalls = new Map<AnyNode, number>();
  const early = new Map<AnyNode, Set<string>>();
  fullAncestor(program, (node, _, path) => {
    const scope = (path as AnyNode[]).findLast(isScope)!;
    if (node.type === "CallExpression" && !firstCalls.has(scope)) firstCalls.set(scope, node.start);
  });
  fullAncestor(program, (node, _, ancestors) => {
    const path = ancestors as AnyNode[];
    const name = assignedName(node as AnyNode)?.name;
    const owner = name && path.findLast((scope) => scopes.get(scope)?.has(name));
    if (!owner) return;
    const declared = scopes.get(owner)!.get(name)!;
    // A declared function exists from the start, so any call may reach it. Other code runs no sooner than it stands.
    const inner = path.slice(path.indexOf(owner) + 1).find(isScope);
    const soonest = inner && isFunction(inner) ? (firstCalls.get(owner) ?? Infinity) : node.start;
    if (soonest < declared) early.set(owner, (early.get(owner) ?? new Set<string>()).add(name));
  });
  return early;
}

/** The edits that move up the function declarations of one scope that has some below other code. */
function lateFunctions(program: Program, code: string): Edit[] {
  let edits: Edit[] = [];
  fullAncestor(program, (node) => {
    if (edits.length || !isScope(node as AnyNode)) return;
    const statements = statementsOf(node as AnyNode);
    const firstCode = statements.findIndex((statement) => !isFunction(statement));
    const late = firstCode < 0 ? [] : statements.slice(firstCode).filter(isFunction);
    const moved = late.map(({ start, end }) => code.slice(start, end)).join("");
    if (moved)
      edits = [
        [statements[0].start, statements[0].start, moved],
        ...late.map(({ start, end }): Edit => [start, end, ""]),
      ];
  });
  return edits;
}

/**
 * When an argument throws, Espruino never frees the function that it was meant for, nor that function's scope. A
 * function that is made where it is called would leak at every error, so it goes through `call`, which does not.
 */
function leakingCall(node: AnyNode, code: string): Edit[] {
  if (node.type !== "CallExpression" || node.callee.type !== "FunctionExpression") return [];
  const { callee, arguments: list } = node;
  const mayThrow = list.some((argument) => {
    let calls = false;
    recursive(argument, undefined, { Function: () => undefined, CallExpression: () => void (calls = true) });
    return calls;
  });
  if (!mayThrow || !callee.params.length) return [];
  const open = code.indexOf("(", callee.end);
  return [[open, open + 1, `.call(${/\bthis\b/.test(code.slice(callee.start, callee.end)) ? "void 0" : 0},`]];
}

function edited(code: string, edits: Edit[]): string {
  return edits
    .sort((a, b) => b[0] - a[0])
    .reduce((text, [start, end, put]) => text.slice(0, start) + put + text.slice(end), code);
}

/** Takes minified ES5. Function declarations go to the top of their scope, and so do variables that need to. */
export function mendForEspruino(code: string): string {
  const program = parse(code, { ecmaVersion: "latest" });
  const moves = lateFunctions(program, code);
  if (moves.length) return mendForEspruino(edited(code, moves));
  const declarations = [...earlyVariables(program)].map(([scope, names]): Edit => {
    const { start } = statementsOf(scope)[0];
    return [start, start, `var ${[...names].join()};`];
  });
  const others: Edit[] = [];
  full(program, (node) => {
    if (endsInBareReturn(node as AnyNode, code)) others.push([node.end - 1, node.end - 1, ";"]);
    others.push(...leakingCall(node as AnyNode, code));
  });
  return edited(code, [...declarations, ...others]);
}
