import { parse } from "acorn";
import { ancestor, full } from "acorn-walk";
import MagicString from "magic-string";
import ts from "typescript";
import { placeName, Refusal } from "./place.js";
import { addMap, applyEdits, type Trail } from "./trail.js";

const stripped = new Map<string, ts.TranspileOutput>();

function codeOf({ outputText, sourceMapText }: ts.TranspileOutput, trail?: Trail): string {
  addMap(trail, sourceMapText!);
  return outputText.slice(0, outputText.lastIndexOf("//# sourceMappingURL="));
}

/** Turns one file into plain JavaScript, or says where its syntax is wrong. Types are not checked. */
export function stripTypes(source: string, file: string, trail?: Trail): string {
  if (!/\.[cm]?ts$/i.test(file)) return source;
  const output =
    stripped.get(source) ??
    ts.transpileModule(source, {
      fileName: "source.ts",
      reportDiagnostics: true,
      compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.Preserve, sourceMap: true },
    });
  for (const { file: parsed, start, messageText } of output.diagnostics ?? []) {
    const line = parsed ? parsed.getLineAndCharacterOfPosition(start ?? 0).line + 1 : 1;
    throw new Error(`${placeName(file, line)}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`);
  }
  stripped.set(source, { ...output, diagnostics: [] });
  return codeOf(output, trail);
}

/** TypeScript would use `concat`, which on Espruino leaves out `undefined`. `+` alone would make a date a number. */
export function lowerTemplates(code: string, trail?: Trail): string {
  if (!code.includes("${")) return code;
  const edits = new MagicString(code);
  ancestor(parse(code, { ecmaVersion: "latest" }), {
    TemplateLiteral({ quasis, start, end }, _, path) {
      if ((path.at(-2) as { quasi?: { start: number } }).quasi?.start === start) return;
      for (const quasi of quasis) {
        const [open, close] = [quasi === quasis[0] ? "(" : ")) + ", quasi.tail ? ")" : " + String(("];
        edits.update(
          quasi.start - 1,
          quasi.tail ? end : quasi.end + 2,
          open + JSON.stringify(quasi.value.cooked) + close,
        );
      }
    },
  });
  return applyEdits(edits, trail);
}

/** TypeScript's own lean on `Array.prototype.slice` and on a function's prototype chain, and Espruino has neither. */
const HELPERS: Record<string, string> = {
  __spreadArray: "function (to, from) { for (var i = 0; i < from.length; i++) to.push(from[i]); return to; }",
  __extends: `function (child, parent) {
    for (var name in parent) child[name] = parent[name];
    child.prototype = Object.create(parent && parent.prototype);
    child.prototype.constructor = child;
  }`,
};

export function replaceHelpers(code: string, trail?: Trail): string {
  const edits = new MagicString(code);
  for (const { 0: whole, 1: name, index } of code.matchAll(/^var (__spreadArray|__extends) = \(this && [^]*?^\}.*/gm))
    edits.update(index, index + whole.length, `var ${name} = ${HELPERS[name]};`);
  return applyEdits(edits, trail);
}

/** Rewrites a whole script in ES5. `for...of` and spread then work on arrays, typed arrays and strings alone. */
export function lowerToEs5(code: string, trail?: Trail): string {
  full(parse(code, { ecmaVersion: "latest" }), (node) => {
    if ((node as { async?: boolean }).async || (node as { generator?: boolean }).generator) {
      const reason = "async functions and generators cannot be built for a board; use callbacks or promises";
      throw new Refusal(reason, node.start);
    }
  });
  const compilerOptions = { target: ts.ScriptTarget.ES5, module: ts.ModuleKind.ESNext, sourceMap: true };
  return codeOf(ts.transpileModule(code, { fileName: "bundle.js", compilerOptions }), trail);
}
