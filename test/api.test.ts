// All that users may rely on: the exports of each entry and device module, and the command line.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { packageRoot } from "../host/system/package.js";
import { cli } from "./support/cli.js";

const { exports: entries } = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8"));
const printer = ts.createPrinter({ removeComments: true });

function exportLines() {
  const typed = Object.entries(entries).filter(([, entry]) => entry.types && entry.default);
  const program = ts.createProgram(
    typed.map(([, { types }]) => join(packageRoot, types)),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  const checker = program.getTypeChecker();
  const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const mentioned = new Map();

  /** A declaration without its internal members. The types of ours that it mentions are noted, to be listed too. */
  function describe(symbol) {
    const [node] = symbol.declarations;
    (function visit(part) {
      if (ts.isTypeElement(part) && part.name?.getText().endsWith("_")) return;
      const found = ts.isIdentifier(part) && checker.getSymbolAtLocation(part);
      const type = found && resolved(found);
      if (
        type &&
        type.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias) &&
        type.declarations[0].getSourceFile().fileName.includes("/dist/lib/")
      )
        mentioned.set(type, true);
      part.forEachChild(visit);
    })(node);
    const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
    return text.replace(/^(export )?(declare )?/, "").replace(/^ +\w+_\??[:(][^]*?;\n/gm, "");
  }

  function list(module, prefix) {
    return checker.getExportsOfModule(module).flatMap((symbol) => {
      const target = resolved(symbol);
      if (target.flags & ts.SymbolFlags.ValueModule) return list(target, `${prefix} ${symbol.name}`);
      const text = describe(target);
      return `${prefix} ${target.flags & ts.SymbolFlags.Type ? `type ${symbol.name}` : text}`;
    });
  }

  const lines = typed.flatMap(([name, { types }]) =>
    list(
      checker.getSymbolAtLocation(program.getSourceFile(join(packageRoot, types))),
      `sensorseal${name.slice(1)}`,
    ).sort(),
  );
  const types = [];
  for (const symbol of mentioned.keys()) types.push(describe(symbol));
  return [...lines, ...types.sort()];
}

function moduleLines() {
  return readdirSync(join(packageRoot, "dist/device")).map((file) => {
    const names = readFileSync(join(packageRoot, "dist/device", file), "latin1").match(/(?<=exports\.)\w+(?==)/g) ?? [];
    return ["sensorseal/device/" + file, ...names.sort()].join(" ");
  });
}

async function commandLines(words = []) {
  const { code, stdout } = await cli([...words, "--help"]);
  expect(code).toBe(0);
  if (words.length) expect(stdout).toContain("Example:");
  const flags = [...stdout.matchAll(/^ {2}((?:-\w, )?--[\w-]+(?: [<[]\S+)?)/gm)].map(([, flag]) =>
    ["sensorseal", ...words, flag].join(" "),
  );
  const lines = [/Usage: (.*)/.exec(stdout)[1], ...flags.filter((flag) => !flag.endsWith("--help")).sort()];
  const commands = /Commands:\n([^]*?)(\n\n|$)/.exec(stdout)?.[1].match(/(?<=^ {2})\w+/gm) ?? [];
  for (const command of commands.filter((name) => name !== "help"))
    lines.push(...(await commandLines([...words, command])));
  return lines;
}

test("the public API is as the snapshot says", async () => {
  const lines = [...exportLines(), ...moduleLines(), ...(await commandLines())];
  await expect(lines.join("\n") + "\n").toMatchFileSnapshot("api.snapshot.txt");
});
