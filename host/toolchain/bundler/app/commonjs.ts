// CommonJS by Espruino's rules: `module.exports` and `exports` are one variable, so assigning to either one exports.
// Rollup's own plugin follows Node's, under which `exports = Driver` exports nothing.
import type { AnyNode, Program } from "acorn";
import type MagicString from "magic-string";
import { eachNode, hasModuleSyntax, isFunction, isGlobal, isName, memberName, scopeOf } from "./syntax.js";

/** What a wrapped file exports: a function that runs the file once, and gives its exports. */
export const LOAD = "load$module";

/** Whether a file with no `import` or `export` gives out anything, or is only a script. */
export function isCommonJs(program: Program): boolean {
  let exports = false;
  eachNode(program, (node, above) => {
    exports ||= isGlobal(node, "module", above) || (isName(node, "exports") && !above.slice(1).some(isFunction));
    exports ||= isGlobal(node, "exports", above);
  });
  return exports && !hasModuleSyntax(program);
}

/** Turns `module.exports` into `exports`, and gives the declaration that any other use of `module` needs. */
function joinExports(program: Program, edits: MagicString): string {
  let needsObject = false;
  eachNode(program, (node, above) => {
    if (!isGlobal(node, "module", above)) return;
    const parent = above.at(-1)!;
    const shadowed = (scopeOf("exports", above) ?? program) !== program;
    if (memberName(parent) === "exports" && !shadowed) edits.update(parent.start, parent.end, "exports");
    else needsObject = true;
  });
  const accessors = "get exports() { return exports; }, set exports(value) { exports = value; }";
  return needsObject ? `var module = { ${accessors} };` : "";
}

/** For a file that is not wrapped, such as an app with a driver pasted into it. */
export function provideExports(program: Program, edits: MagicString): void {
  const module = joinExports(program, edits);
  if (!/\b(exports|module)\b/.test(edits.original)) return;
  edits.prepend(`${scopeOf("exports", [program]) ? "" : "var exports = {};"}${module}`);
}

function isOwnExports(node: AnyNode, above: AnyNode[]): node is AnyNode & { type: "VariableDeclarator" } {
  return node.type === "VariableDeclarator" && isName(node.id, "exports") && !above.some(isFunction);
}

/** Makes a file a module that exports `LOAD`. In a cycle, the second `require` gets the exports so far. */
export function wrap(program: Program, edits: MagicString): void {
  const module = joinExports(program, edits);
  eachNode(program, (node, above) => {
    // A `var exports` of the file's own is that same variable.
    if (isOwnExports(node, above)) edits.appendLeft(node.id.end, node.init ? "$own = exports" : "$own");
  });
  edits
    .prepend(`var exports; export function ${LOAD}() { exports || (function () {${module}`)
    .append("\n}).call(exports = {}); return exports; }");
}

/** The module that stands for a CommonJS one in an `import`. Rollup looks up its other names in `all$`. */
export function facade(value: string, wasEsModule: boolean): string {
  return `export var all$ = ${value}; export default ${wasEsModule ? "all$.__esModule ? all$.default : " : ""}all$;`;
}
