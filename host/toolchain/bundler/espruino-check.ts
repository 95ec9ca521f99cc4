import { parse, type AnyNode, type Identifier, type Program } from "acorn";
import { fullAncestor } from "acorn-walk";
import { isName, memberName } from "./app/syntax.js";
import { Refusal } from "./place.js";
import { findDeclarations, isScope, type Declarations } from "./scopes.js";

const MISSING_GLOBALS = new Set(["Map", "Set", "WeakMap", "WeakSet", "Symbol", "BigInt", "TextEncoder", "TextDecoder"]);
const MISSING_MEMBERS =
  /^(Math\.(imul|clz32|trunc)|Number\.isInteger|Object\.freeze|(Uint|Int|Float)\d+Array\.(from|of)|\w*\.copyWithin)$/;

/** The scopes that are running at this place: its own, and those around any function that is called where it stands. */
function runningScopes(path: AnyNode[]): AnyNode[] {
  const running: AnyNode[] = [];
  for (let depth = path.length - 1; depth >= 0; depth--) {
    if (!isScope(path[depth])) continue;
    running.push(path[depth]);
    const parent = path[depth - 1];
    const viaCall = parent?.type === "MemberExpression" && (parent.property as Identifier).name === "call";
    if (!viaCall && (parent?.type !== "CallExpression" || parent.callee !== path[depth])) break;
  }
  return running;
}

function nameProblem(name: Identifier, path: AnyNode[], scopes: Map<AnyNode, Declarations>): string | undefined {
  if (name.name === "of") return '"of" cannot be a name';
  if ((path.at(-2) as { id?: AnyNode }).id === name) return undefined;
  const owner = path.findLast((scope) => scopes.get(scope)?.has(name.name));
  if (!owner) return undefined;
  const early = name.start < scopes.get(owner)!.get(name.name)! && runningScopes(path).includes(owner);
  return early ? `"${name.name}" is used before its declaration, and nothing is hoisted` : undefined;
}

/** Espruino keeps a function's body without its brace, and then finds nothing after such a `return`. */
export function endsInBareReturn(node: AnyNode, code: string): boolean {
  return "params" in node && /\breturn\}$/.test(code.slice(Math.max(node.start, node.end - 8), node.end));
}

function syntaxProblem(node: AnyNode, code: string): string | undefined {
  if (endsInBareReturn(node, code)) return "a function cannot end in a return with no semicolon";
  // What the spread becomes in ES5.
  if (node.type === "NewExpression" && /^[^(]*\.bind\.apply\(/.test(code.slice(node.callee.start, node.callee.end)))
    return "the arguments of new cannot be spread";
  if (node.type === "LabeledStatement") return "it has no labels";
  if (node.type === "SwitchStatement" && node.cases.slice(0, -1).some(({ test }) => !test)) {
    return "a case cannot follow the default";
  }
  return undefined;
}

/** What would be no worse for being bundled, and so is left to the author of a driver, who wrote for Espruino. */
function authorsProblem(node: AnyNode, isGlobal: (name: string) => boolean): string | undefined {
  if (node.type === "Identifier" && MISSING_GLOBALS.has(node.name) && isGlobal(node.name))
    return `it has no ${node.name}`;
  if (node.type === "Literal" && typeof node.value === "string" && /[\u0100-\uffff]/.test(node.value)) {
    return "its strings hold bytes, so text must stay within Latin-1";
  }
  if (node.type === "MemberExpression" && !node.computed) {
    const member = `${node.object.type === "Identifier" ? node.object.name : ""}.${(node.property as Identifier).name}`;
    if (MISSING_MEMBERS.test(member)) return `it has no ${member}`;
  }
  if (node.type === "AssignmentExpression" && node.operator !== "=" && node.left.type === "Identifier") {
    const { name } = node.left;
    let changed = false;
    fullAncestor(node.right, (found) => {
      const inner = found as AnyNode;
      const target =
        inner.type === "UpdateExpression" ? inner.argument : inner.type === "AssignmentExpression" && inner.left;
      if (target && target.type === "Identifier" && target.name === name) changed = true;
    });
    if (changed) return `it reads the left of ${node.operator} after the right has changed it`;
  }
  return undefined;
}

/** What the Espruino IDE compiles on the way to a board, with a service on the web. A board has no such thing. */
function compilerProblem(node: AnyNode, isDriver: () => boolean): string | undefined {
  const name = node.type === "MemberExpression" && isName(node.object, "E") && memberName(node);
  if (name === "compiledC" || name === "asm")
    return `E.${name} is not on the board: the Espruino IDE replaces it as it uploads. Paste in the E.nativeCall code that the IDE makes of it`;
  if ("directive" in node && node.directive === "compiled" && !isDriver())
    return `"compiled" needs the Espruino IDE's online compiler. Write "jit", which the board compiles itself, or remove it`;
  return undefined;
}

/** Throws if Espruino would refuse this script or, worse, run it differently from the standard. */
export function checkForEspruino(code: string, inDriver: (offset: number) => boolean = () => false): void {
  function refuse(problem: string, at: number): never {
    throw new Refusal(`Espruino would misread this: ${problem}`, at);
  }
  let program: Program;
  try {
    program = parse(code, { ecmaVersion: 5 });
  } catch (error) {
    refuse("this is not ES5", (error as { pos: number }).pos);
  }
  const scopes = findDeclarations(program);
  fullAncestor(program, (found, _, path) => {
    const node = found as AnyNode;
    const problem =
      node.type === "Identifier" ? nameProblem(node, path as AnyNode[], scopes) : syntaxProblem(node, code);
    if (problem) refuse(problem, node.start);
    const isGlobal = (name: string): boolean => !path.some((scope) => scopes.get(scope as AnyNode)?.has(name));
    const authors = authorsProblem(node, isGlobal);
    if (authors && !inDriver(node.start)) refuse(authors, node.start);
    const compiler = compilerProblem(node, () => inDriver(node.start));
    if (compiler) throw new Refusal(compiler, node.start);
    if (node.type === "CallExpression" && isName(node.callee, "save") && isGlobal("save"))
      throw new Refusal("save() would rewind the counter at every boot. Remove it: flash stores the app", node.start);
  });
}
