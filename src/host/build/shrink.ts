// What the library's own source gives up on its way to a board. Users' files are left as they are.
import { parse } from "acorn";
import { simple } from "acorn-walk";

/** How many arguments of these functions a board keeps. The rest are words for people. */
const DEVICE_ARGUMENTS = new Map([
  ["fail", 1],
  ["quantity", 3],
  ["onOff", 1],
  ["described", 1],
]);

/** The same in every bundle, so that a cipher from one device module works with a mode from another. */
const CIPHER_MEMBERS = { encrypt_: "e", words_: "w", tables_: "t" };

/** Cuts error details and BTHome names and units out of a module. */
export function dropHostArguments(code: string): string {
  const cuts: [number, number][] = [];
  simple(parse(code, { ecmaVersion: "latest", sourceType: "module" }), {
    CallExpression({ callee, arguments: list, end }) {
      const kept = callee.type === "Identifier" && DEVICE_ARGUMENTS.get(callee.name);
      if (kept && list.length > kept) cuts.push([list[kept - 1].end, end - 1]);
      if (kept && callee.name === "described") cuts.push([callee.start, callee.end]);
    },
    FunctionDeclaration({ id, body }) {
      if (id?.name === "fail")
        cuts.push([code.indexOf(' + ": " + detail', body.start), code.indexOf(");", body.start)]);
    },
  });
  for (const [start, end] of cuts.sort((a, b) => b[0] - a[0])) code = code.slice(0, start) + code.slice(end);
  return code;
}

/** A short name for each member of our modules that ends in an underscore, and that is left in the bundle. */
export function internalNames(modules: string[], bundled: string): Map<string, string> {
  const names = new Map(Object.entries(CIPHER_MEMBERS));
  const letters = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
  const spare = [...letters, ...letters.flatMap((first) => letters.map((second) => first + second))];
  const found = new Set(modules.join().match(/\b[a-z][A-Za-z\d]*_\b/g));
  for (const name of [...found].sort()) if (!names.has(name) && bundled.includes(name)) names.set(name, spare.shift()!);
  return names;
}

/** Gives Uint8Array a local name, which the minifier can shorten. Espruino also finds it sooner than a built-in. */
export function aliasByteArray(code: string): string {
  const uses: number[] = [];
  simple(parse(code, { ecmaVersion: "latest" }), {
    NewExpression({ callee }) {
      if (callee.type === "Identifier" && callee.name === "Uint8Array") uses.push(callee.end);
    },
  });
  if (uses.length < 3) return code;
  for (const end of uses.sort((a, b) => b - a)) code = `${code.slice(0, end)}$alias${code.slice(end)}`;
  return `var Uint8Array$alias = Uint8Array;\n${code}`;
}
