import type { AnyNode, Identifier, Program } from "acorn";
import { fullAncestor } from "acorn-walk";

/** Where each name of one function starts to exist, as an offset into the script. */
export type Declarations = Map<string, number>;

export function isScope(node: AnyNode): boolean {
  return node.type === "Program" || node.type === "FunctionDeclaration" || node.type === "FunctionExpression";
}

export function findDeclarations(program: Program): Map<AnyNode, Declarations> {
  const scopes = new Map<AnyNode, Declarations>();
  function declare(scope: AnyNode, name: string, from: number): void {
    const names = scopes.get(scope) ?? new Map<string, number>();
    scopes.set(scope, names.set(name, Math.min(from, names.get(name) ?? from)));
  }
  fullAncestor(program, (found, _, path) => {
    const node = found as AnyNode;
    const outer = (path as AnyNode[]).slice(0, -1).findLast(isScope)!;
    if (node.type === "VariableDeclarator") declare(outer, (node.id as Identifier).name, node.start);
    if (node.type === "CatchClause") declare(node, (node.param as Identifier).name, node.start);
    if (node.type === "FunctionDeclaration") declare(outer, node.id!.name, node.start);
    if (node.type === "FunctionExpression" && node.id) declare(node, node.id.name, node.start);
    if ("params" in node) for (const param of node.params) declare(node, (param as Identifier).name, node.start);
  });
  return scopes;
}
