import { parse } from "acorn";
import { full } from "acorn-walk";
import ts from "typescript";

const stripped = new Map<string, string>();

/** Turns one file into plain JavaScript, or says where its syntax is wrong. Types are not checked. */
export function stripTypes(source: string, file: string): string {
  if (!/\.m?ts$/i.test(file)) return source;
  const known = stripped.get(source);
  if (known !== undefined) return known;
  const { outputText, diagnostics = [] } = ts.transpileModule(source, {
    fileName: file.toLowerCase(),
    reportDiagnostics: true,
    compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext },
  });
  for (const { file: parsed, start, messageText } of diagnostics) {
    const line = parsed ? parsed.getLineAndCharacterOfPosition(start ?? 0).line + 1 : 1;
    throw new Error(`${file}:${line}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`);
  }
  stripped.set(source, outputText);
  return outputText;
}

/** Rewrites a whole script in ES5. `for...of` and spread then work on arrays and typed arrays alone. */
export function lowerToEs5(code: string): string {
  full(parse(code, { ecmaVersion: "latest" }), (node) => {
    if ((node as { async?: boolean }).async || (node as { generator?: boolean }).generator) {
      throw new Error("async functions and generators cannot be built for a board; use callbacks or promises");
    }
  });
  const compilerOptions = { target: ts.ScriptTarget.ES5, module: ts.ModuleKind.ESNext };
  return ts.transpileModule(code, { fileName: "bundle.js", compilerOptions }).outputText;
}
