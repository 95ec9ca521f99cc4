// Reading a user's file. A name's scope is taken to be its whole function, even where it is only a block.
import { Parser, type AnyNode, type Identifier, type Pattern, type Program } from "acorn";
import { fullAncestor } from "acorn-walk";
import { Refusal } from "../place.js";

/** Espruino has no strict mode. */
class SloppyParser extends Parser {
  strictDirective(): boolean {
    return false;
  }
}

/** Takes modules, and scripts in sloppy mode, and the mixtures of the two that people write. */
export function parseFile(code: string): Program {
  try {
    return SloppyParser.parse(code, {
      ecmaVersion: "latest",
      allowImportExportEverywhere: true,
      allowReturnOutsideFunction: true,
    });
  } catch (error) {
    const { message, pos } = error as SyntaxError & { pos: number };
    throw new Refusal(message.replace(/ \(\d+:\d+\)$/, ""), pos);
  }
}

/** Calls `visit` for each node, children first. `above` runs from the program to the node's parent. */
export function eachNode(root: AnyNode, visit: (node: AnyNode, above: AnyNode[]) => void): void {
  fullAncestor(root, (node, _, path) => visit(node as AnyNode, path.slice(0, -1) as AnyNode[]));
}

export function isFunction(node: AnyNode): boolean {
  return "params" in node;
}

export function isName(node: AnyNode | null | undefined, name: string): node is Identifier {
  return node?.type === "Identifier" && node.name === name;
}

export function hasModuleSyntax(program: Program): boolean {
  return program.body.some(({ type }) => /^(Import|Export)/.test(type));
}

/** The text of a string that is written out whole. */
export function literalText(node: AnyNode | undefined): string | undefined {
  if (node?.type === "TemplateLiteral" && !node.expressions.length) return node.quasis[0].value.cooked ?? undefined;
  return node?.type === "Literal" && typeof node.value === "string" ? node.value : undefined;
}

/** The `b` of `a.b` or `a["b"]`. */
export function memberName(node: AnyNode): string | undefined {
  if (node.type !== "MemberExpression") return undefined;
  return node.computed ? literalText(node.property) : (node.property as Identifier).name;
}

export function wordsIn(text: string): string[] {
  return text.match(/[\w$]+/g) ?? [];
}

function namesIn(pattern: Pattern | null | undefined): string[] {
  if (!pattern || pattern.type === "MemberExpression") return [];
  if (pattern.type === "Identifier") return [pattern.name];
  if (pattern.type === "ArrayPattern") return pattern.elements.flatMap(namesIn);
  if (pattern.type === "AssignmentPattern") return namesIn(pattern.left);
  if (pattern.type === "RestElement") return namesIn(pattern.argument);
  return pattern.properties.flatMap((member) => namesIn(member.type === "Property" ? member.value : member));
}

/** The names that this node, and not its children, declares in the scope around it. */
export function declaredBy(node: AnyNode): string[] {
  if (node.type === "VariableDeclaration") return node.declarations.flatMap(({ id }) => namesIn(id));
  if (node.type === "FunctionDeclaration" || node.type === "ClassDeclaration") return namesIn(node.id);
  if (node.type === "ImportDeclaration") return node.specifiers.map(({ local }) => local.name);
  return node.type === "CatchClause" ? namesIn(node.param) : [];
}

const declared = new WeakMap<AnyNode, Set<string>>();

function namesOf(scope: AnyNode): Set<string> {
  if (declared.has(scope)) return declared.get(scope)!;
  const own = "params" in scope ? [...scope.params, scope.type === "FunctionExpression" ? scope.id : null] : [];
  const names = new Set(own.flatMap(namesIn));
  eachNode(scope, (node, above) => {
    if (node !== scope && !above.slice(1).some(isFunction)) for (const name of declaredBy(node)) names.add(name);
  });
  declared.set(scope, names);
  return names;
}

/** The function or program that declares a name which is used below these nodes. A global has none. */
export function scopeOf(name: string, above: AnyNode[]): AnyNode | undefined {
  return above.findLast((node) => (node.type === "Program" || isFunction(node)) && namesOf(node).has(name));
}

export function isGlobal(node: AnyNode, name: string, above: AnyNode[]): boolean {
  return isName(node, name) && !scopeOf(name, above);
}
