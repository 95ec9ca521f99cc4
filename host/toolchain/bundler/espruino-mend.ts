// Mends valid ES5 that Espruino would misread. Above all it hoists, which the minifier and a user's app may assume.
import { parse, type AnyNode, type Identifier, type Program } from "acorn";
import { full, fullAncestor, recursive } from "acorn-walk";
import MagicString from "magic-string";
import { endsInBareReturn } from "./espruino-check.js";
import { findDeclarations, isScope } from "./scopes.js";
import { applyEdits, type Trail } from "./trail.js";

function statementsOf(scope: AnyNode): AnyNode[] {
  const body = "params" in scope ? scope.body : scope;
  return (body as Program).body.filter((statement) => !("directive" in statement));
}

function isFunctionDeclaration(node: AnyNode): boolean {
  return node.type === "FunctionDeclaration";
}

/** Whether the identifier that ends this path is given a value there. */
function isAssigned(path: AnyNode[]): boolean {
  const [parent, node] = path.slice(-2);
  if (parent.type === "UpdateExpression") return true;
  return (parent.type === "AssignmentExpression" || parent.type === "ForInStatement") && parent.left === node;
}

/** For the `var` that ends this path: the code in which, from there on, it is sure to have run. */
function reachOf(path: AnyNode[]): AnyNode {
  let depth = path.length - 1;
  const loop = path[depth - 1];
  if (/^For(In)?Statement$/.test(loop.type) && "body" in loop && loop.body !== path[depth]) depth--;
  return path[/^(BlockStatement|Program|SwitchCase)$/.test(path[depth - 1].type) ? depth - 1 : depth];
}

/**
 * For each function, the variables that could be used when no `var` of theirs has run: it comes later, or in a branch
 * that was not taken. The minifier keeps only the first of several. Espruino would take an outer variable, or make a global.
 */
function earlyVariables(program: Program): Map<AnyNode, Set<string>> {
  const scopes = findDeclarations(program);
  const firstCalls = new Map<AnyNode, number>();
  const declarations = new Map<AnyNode, { name: string; start: number; reach: AnyNode }[]>();
  const early = new Map<AnyNode, Set<string>>();
  fullAncestor(program, (found, _, ancestors) => {
    const [node, path] = [found as AnyNode, ancestors as AnyNode[]];
    const scope = path.findLast(isScope)!;
    if (node.type === "CallExpression" && !firstCalls.has(scope)) firstCalls.set(scope, node.start);
    if (node.type !== "VariableDeclaration") return;
    if (!declarations.has(scope)) declarations.set(scope, []);
    for (const { id, start } of node.declarations)
      declarations.get(scope)!.push({ name: (id as Identifier).name, start, reach: reachOf(path) });
  });
  fullAncestor(program, (node, _, ancestors) => {
    const [{ name }, path] = [node as Identifier, ancestors as AnyNode[]];
    const owner = node.type === "Identifier" && path.findLast((scope) => scopes.get(scope)?.has(name));
    // A function's own name is no use of a variable inside it that shares the name.
    if (!owner || ("id" in owner && owner.id === node)) return;
    const first = scopes.get(owner)!.get(name)!;
    const own = declarations.get(owner)?.filter((one) => one.name === name) ?? [];
    // A parameter or a function is there from the start.
    if (!own.some(({ start }) => start === first)) return;
    const declared = Math.min(...own.filter(({ reach }) => path.includes(reach)).map(({ start }) => start));
    // A declared function exists from the start, so any call may reach it. Other code runs no sooner than it stands.
    const inner = path.slice(path.indexOf(owner) + 1).find(isScope);
    const soonest = inner && isFunctionDeclaration(inner) ? (firstCalls.get(owner) ?? owner.end) : node.start;
    if (soonest < declared && (declared > first || isAssigned(path)))
      early.set(owner, (early.get(owner) ?? new Set<string>()).add(name));
  });
  return early;
}

/** Moves up the function declarations that stand below other code, in the innermost scopes that have any. */
function hoistFunctions(program: Program, edits: MagicString): void {
  let lastMended = -1;
  full(program, (node) => {
    if (!isScope(node as AnyNode) || node.start <= lastMended) return;
    const statements = statementsOf(node as AnyNode);
    const firstCode = statements.findIndex((statement) => !isFunctionDeclaration(statement));
    for (const { start, end } of firstCode < 0 ? [] : statements.slice(firstCode).filter(isFunctionDeclaration)) {
      edits.move(start, end, statements[firstCode].start);
      lastMended = node.start;
    }
  });
}

/**
 * When an argument throws, Espruino never frees the function that it was meant for, nor that function's scope. A
 * function that is made where it is called would leak at every error, so it goes through `call`, which does not.
 */
function mendLeakingCall(node: AnyNode, code: string, edits: MagicString): void {
  if (node.type !== "CallExpression" || node.callee.type !== "FunctionExpression") return;
  const { callee, arguments: list } = node;
  const mayThrow = list.some((argument) => {
    let calls = false;
    recursive(argument, undefined, { Function: () => undefined, CallExpression: () => void (calls = true) });
    return calls;
  });
  if (!mayThrow || !callee.params.length) return;
  const open = code.indexOf("(", callee.end);
  edits.update(open, open + 1, `.call(${/\bthis\b/.test(code.slice(callee.start, callee.end)) ? "void 0" : 0},`);
}

/** Declares these names at the top, and with them those of any late bare `var`, which may even follow a `return`. */
function hoistVariables(scope: AnyNode, names: Set<string>, edits: MagicString): void {
  const statements = statementsOf(scope);
  const firstCode = statements.findIndex((statement) => !isFunctionDeclaration(statement));
  for (const statement of statements.slice(firstCode + 1)) {
    if (statement.type !== "VariableDeclaration" || statement.declarations.some(({ init }) => init)) continue;
    for (const { id } of statement.declarations) names.add((id as Identifier).name);
    edits.remove(statement.start, statement.end);
  }
  if (names.size) edits.appendLeft(statements[0].start, `var ${[...names].join()};`);
}

/** Takes minified ES5. Function declarations go to the top of their scope, and so do variables that need to. */
export function mendForEspruino(code: string, trail?: Trail): string {
  const program = parse(code, { ecmaVersion: "latest" });
  const edits = new MagicString(code);
  hoistFunctions(program, edits);
  if (edits.hasChanged()) return mendForEspruino(applyEdits(edits, trail), trail);
  const early = earlyVariables(program);
  full(program, (node) => {
    if (isScope(node as AnyNode)) hoistVariables(node as AnyNode, early.get(node as AnyNode) ?? new Set(), edits);
    if (endsInBareReturn(node as AnyNode, code)) edits.appendLeft(node.end - 1, ";");
    mendLeakingCall(node as AnyNode, code, edits);
  });
  return applyEdits(edits, trail);
}
