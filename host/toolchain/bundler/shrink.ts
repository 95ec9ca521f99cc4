// What the library's own source gives up on its way to a board. Users' files are left as they are.
import { parse } from "acorn";
import { simple } from "acorn-walk";
import MagicString from "magic-string";
import { wordsIn } from "./app/syntax.js";
import { applyEdits, type Trail } from "./trail.js";

/** How many arguments of these functions a board keeps. The rest are words for people. */
const DEVICE_ARGUMENTS = new Map<string, number>([
  ["fail", 1],
  ...[8, 16, 24, 32].flatMap((bits) => [`signed${bits}`, `unsigned${bits}`].map((name) => [name, 2] as const)),
  ["onOff", 1],
  ["described", 1],
]);

/** The same in every bundle, so that a cipher from one device module works with a mode from another. */
const CIPHER_MEMBERS = { encrypt_: "e", words_: "w", tables_: "t", layout_: "l", copy_: "c" };

/** Cuts error details and BTHome names and units out of a module. */
export function dropHostArguments(code: string): string {
  const edits = new MagicString(code);
  simple(parse(code, { ecmaVersion: "latest", sourceType: "module" }), {
    CallExpression({ callee, arguments: list, end }) {
      const kept = callee.type === "Identifier" && DEVICE_ARGUMENTS.get(callee.name);
      if (kept && list.length > kept) edits.remove(list[kept - 1].end, end - 1);
      if (kept && callee.name === "described") edits.remove(callee.start, callee.end);
    },
    FunctionDeclaration({ id, body }) {
      if (id?.name === "fail")
        edits.remove(code.indexOf(' + ": " + detail', body.start), code.indexOf(");", body.start));
    },
  });
  return edits.toString();
}

/**
 * A short name for each member of ours that ends in an underscore, and that is left in the bundle. A word that the
 * user's code holds, if only in a string, is neither renamed nor given out.
 */
export function internalNames(ownCode: string, userCode: string, bundled: string): Map<string, string> {
  const [taken, left] = [new Set(wordsIn(userCode)), new Set(wordsIn(bundled))];
  const names = new Map(Object.entries(CIPHER_MEMBERS).filter(([name]) => !taken.has(name)));
  const letters = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
  const pairs = letters.flatMap((first) => letters.map((second) => first + second));
  const spare = [...letters, ...pairs].filter((name) => !taken.has(name));
  for (const name of [...new Set(wordsIn(ownCode))].filter((word) => /^[a-z][A-Za-z\d]*_$/.test(word)).sort()) {
    if (!names.has(name) && !taken.has(name) && left.has(name)) names.set(name, spare.shift() ?? name);
  }
  return names;
}

/** Gives Uint8Array a local name, which the minifier can shorten. Espruino also finds it sooner than a built-in. */
export function aliasByteArray(code: string, trail?: Trail): string {
  const uses: number[] = [];
  simple(parse(code, { ecmaVersion: "latest" }), {
    NewExpression({ callee }) {
      if (callee.type === "Identifier" && callee.name === "Uint8Array") uses.push(callee.end);
    },
  });
  if (uses.length < 3) return code;
  const edits = new MagicString(code).prepend("var Uint8Array$alias = Uint8Array;\n");
  for (const end of uses) edits.appendLeft(end, "$alias");
  return applyEdits(edits, trail);
}
