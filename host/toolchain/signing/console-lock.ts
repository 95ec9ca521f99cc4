import { parse, type AnyNode } from "acorn";
import { findNodeAt } from "acorn-walk";

/** Whether a script calls `E.setConsole` with `force`. A signed file holds the script, and not how it was built. */
export function forcesConsole(code: string): boolean {
  function isLock(node: AnyNode): boolean {
    return (
      node.type === "CallExpression" && /^E\.setConsole\(.*,\{force:!0\}\)$/.test(code.slice(node.start, node.end))
    );
  }
  try {
    const program = parse(code, { ecmaVersion: "latest" });
    return !!findNodeAt(program, undefined, undefined, (_, node) => isLock(node as AnyNode));
  } catch {
    return false; // What cannot be parsed locks nothing.
  }
}
