// Lets the minifier fold the library's small functions into their callers, and keeps it from doing so with the user's:
// a folded function's variables move to its caller's scope, where Espruino may keep them for ever.
import { parse, type AnyNode, type Identifier } from "acorn";
import { fullAncestor, simple } from "acorn-walk";
import MagicString from "magic-string";
import { findDeclarations, isScope } from "./scopes.js";
import { applyEdits, type Trail } from "./trail.js";

/** Terser folds no function that has a directive. */
export const KEEP_WHOLE = "sensorseal whole";

/** Takes ES5. Terser gives up wherever a name would clash, so each library function's variables get names of their own. */
export function prepareInlining(code: string, trail: Trail, isOwn: (offset: number) => boolean): string {
  const program = parse(code, { ecmaVersion: "latest" });
  const scopes = findDeclarations(program);
  const edits = new MagicString(code);
  const own = new Set<AnyNode>();
  simple(program, {
    Function(node) {
      if (isOwn(node.body.start)) own.add(node as AnyNode);
      else if (node.body.type === "BlockStatement") edits.appendLeft(node.body.start + 1, `"${KEEP_WHOLE}";`);
    },
  });
  fullAncestor(program, (node, _, ancestors) => {
    if (node.type !== "Identifier") return;
    const path = ancestors.slice(0, -1) as AnyNode[];
    const parent = path.at(-1)!;
    if (parent.type === "FunctionDeclaration" && parent.id === node) path.pop();
    const owner = path.findLast((scope) => scopes.get(scope)?.has((node as Identifier).name));
    if (owner && isScope(owner) && own.has(owner)) edits.appendLeft(node.end, `$${owner.start}`);
  });
  return applyEdits(edits, trail);
}

/** Takes the minifier's output, and removes what `prepareInlining` put in the user's functions. */
export function endInlining(code: string, trail: Trail): string {
  const edits = new MagicString(code);
  simple(parse(code, { ecmaVersion: "latest" }), {
    ExpressionStatement({ directive, start, end }) {
      if (directive === KEEP_WHOLE) edits.remove(start, end);
    },
  });
  return applyEdits(edits, trail);
}
