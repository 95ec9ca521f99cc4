import { parse } from "acorn";
import { full } from "acorn-walk";
import ts from "typescript";
import { placeName, Refusal } from "./place.js";
import { addMap, type Trail } from "./trail.js";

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

/** Rewrites a whole script in ES5. `for...of` and spread then work on arrays and typed arrays alone. */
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
