import type { AnyNode, CallExpression, NewExpression, Program } from "acorn";
import { eachNode, isGlobal, literalText, memberName } from "../app/syntax.js";

export interface Require {
  call: CallExpression | NewExpression;
  above: AnyNode[];
  /** Absent if it is worked out as the program runs. */
  name?: string;
}

/** A file's calls of `require`, but for those of a module that it makes itself with `Modules.addCached`. */
export function requiresIn(program: Program): Require[] {
  const found: Require[] = [];
  const cached = new Set<string | undefined>();
  eachNode(program, (call, above) => {
    if (call.type !== "CallExpression" && call.type !== "NewExpression") return;
    const name = literalText(call.arguments[0]);
    const { callee } = call;
    const viaGlobal = callee.type === "MemberExpression" && isGlobal(callee.object, "global", above);
    if (viaGlobal ? memberName(callee) === "require" : isGlobal(callee, "require", above))
      found.push({ call, above, name });
    if (name && memberName(callee) === "addCached") cached.add(name);
  });
  return found.filter(({ name }) => !cached.has(name));
}

/** Whether the file is ready for this `require` to fail. */
export function isOptional({ call, above }: Require): boolean {
  return above.some((node) => node.type === "TryStatement" && !!node.handler && call.end <= node.block.end);
}
