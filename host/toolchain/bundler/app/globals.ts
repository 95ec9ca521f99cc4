// On Espruino an app's top-level names are globals. In a bundle they are private, but for those that are looked up.
import type { AnyNode, Program } from "acorn";
import type MagicString from "magic-string";
import { declaredBy, eachNode, isFunction, isGlobal, memberName, scopeOf } from "./syntax.js";

/** An app's own `E` or `console` must not take the place of the one that the library calls. */
function isPlatformName(name: string): boolean {
  return name in globalThis || /^(E|NRF|AES|Bluetooth|Serial\d|require|exports|module)$/.test(name);
}

/** Each top-level name, with the statement that declares it. */
export function topLevelNames(program: Program): Map<string, AnyNode> {
  const names = new Map<string, AnyNode>();
  eachNode(program, (node, above) => {
    const atTop = above.length === 1 || above.at(-1)?.type.startsWith("Export");
    const isVar = node.type === "VariableDeclaration" && node.kind === "var" && !above.some(isFunction);
    if (atTop || isVar) for (const name of declaredBy(node)) if (!isPlatformName(name)) names.set(name, node);
  });
  return names;
}

/** The names that a file reaches as members of the global object. */
export function globalMembers(program: Program): string[] {
  const names: string[] = [];
  eachNode(program, (node, above) => {
    if (node.type !== "MemberExpression") return;
    const { object } = node;
    const isTopThis = object.type === "ThisExpression" && !above.some(isFunction);
    if (isTopThis || isGlobal(object, "global", above) || isGlobal(object, "globalThis", above))
      names.push(memberName(node) ?? "");
  });
  return names;
}

/** The globals that a driver reads and never sets, and so expects of the app. */
export function expectedGlobals(program: Program): string[] {
  const [read, set] = [new Set<string>(), new Set<string>()];
  eachNode(program, (node, above) => {
    if (node.type === "Identifier" && !scopeOf(node.name, above)) read.add(node.name);
    const target = /^(AssignmentExpression|For(In|Of)Statement)$/.test(node.type) && "left" in node && node.left;
    if (target && target.type === "Identifier") set.add(target.name);
  });
  return [...read].filter((name) => !set.has(name));
}

/** Makes a top-level name a global as well. A variable is shared through accessors, so both sides see each change. */
export function publish(name: string, declaration: AnyNode, program: Program, edits: MagicString): void {
  const global = scopeOf("global", [program]) ? "globalThis" : "global";
  const copy = `;${global}.${name} = ${name};`;
  if (declaration.type === "FunctionDeclaration" || declaration.type === "ImportDeclaration") edits.prepend(copy);
  else if (declaration.type !== "VariableDeclaration" || declaration.kind === "const")
    edits.appendLeft(declaration.end, copy);
  else {
    const accessors = `get: function () { return ${name}; }, set: function (${name}$) { ${name} = ${name}$; }`;
    edits.prepend(`Object.defineProperty(${global}, "${name}", { ${accessors} });`);
  }
}
