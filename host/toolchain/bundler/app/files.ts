// Takes each of the user's files, drivers included, through the passes that make it an ES module for Rollup.
import remapping from "@jridgewell/remapping";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import type { Program } from "acorn";
import MagicString from "magic-string";
import { realpathSync } from "node:fs";
import type { Plugin, PluginContext, SourceDescription } from "rollup";
import { isOwnModule } from "../../../system/package.js";
import { readTextFile } from "../../../system/read.js";
import { findFile, spellingsOf, type App } from "../drivers/find.js";
import { isFile } from "../drivers/names.js";
import { stripTypes } from "../lower.js";
import { fileOf, isRequired, placeName, Refusal } from "../place.js";
import { applyEdits, originOf, type Trail } from "../trail.js";
import { namesInCodeStrings, timersToFunctions, usesEval } from "./code-strings.js";
import { facade, isCommonJs, LOAD, provideExports, wrap } from "./commonjs.js";
import { expectedGlobals, globalMembers, publish, topLevelNames } from "./globals.js";
import { link, ON_BOARD, type Found } from "./imports.js";
import { keepLoops } from "./loops.js";
import { hasByteStrings, keepSloppyMeaning, textAsBytes } from "./sloppy.js";
import { hasModuleSyntax, parseFile } from "./syntax.js";

export interface AppFiles {
  plugins: Plugin[];
  /** Whether a file that was read after the app looks up a name that the app has kept to itself. */
  isStale(): boolean;
}

const LARGEST_SOURCE = 2 ** 22;

export function readSource(file: string): string {
  // Every pass then counts lines alike.
  const text = readTextFile(file, LARGEST_SOURCE)
    .replace(/\r\n?/g, "\n")
    .replace(/[\u2028\u2029]/g, (separator) => `\\u${separator.charCodeAt(0).toString(16)}`)
    .replace(/^#!/, "//");
  return /\.json$/i.test(file) ? `exports = ${text}` : text;
}

function formatOf(file: string): Found["format"] {
  if (isOwnModule(file)) return "module";
  try {
    const program = parseFile(stripTypes(readSource(file), file));
    return hasModuleSyntax(program) ? "module" : isCommonJs(program) ? "commonjs" : "script";
  } catch {
    return "script"; // Building it will say what is wrong, and where.
  }
}

export function appFiles(app: App): AppFiles {
  const entry = spellingsOf(app.file).find(isFile);
  /** The names that any file looks up among the globals, and the app's names that are not yet among them. */
  const wanted = new Set<string>();
  let unpublished: string[] = [];

  function shareNames(program: Program, edits: MagicString, id: string): void {
    const own = [...namesInCodeStrings(program), ...globalMembers(program)];
    for (const name of isRequired(id) ? [...own, ...expectedGlobals(program)] : own) wanted.add(name);
    if (isRequired(id)) return;
    const names = topLevelNames(program);
    if (app.board.runtime === "espruino") own.push("onInit");
    else if (names.has("onInit") && edits.original.match(/\bonInit\b/g)!.length === 1)
      throw new Refusal(`${app.board.name} never calls onInit; call it yourself`, names.get("onInit")!.start);
    const shared = id === entry ? new Set([...own, ...wanted]) : new Set(own);
    for (const [name, declaration] of names) if (shared.has(name)) publish(name, declaration, program, edits);
    if (id === entry) unpublished = [...names.keys()].filter((name) => !shared.has(name));
  }

  async function find(
    rollup: PluginContext,
    name: string,
    importer: string,
    isRequire: boolean,
  ): Promise<Found | undefined> {
    const file = await findFile(name, importer, app, async () => {
      const found = await rollup.resolve(name, realpathSync(importer), { custom: { "node-resolve": { isRequire } } });
      return found && !found.external ? found.id : undefined;
    });
    return file ? { file, format: formatOf(file) } : undefined;
  }

  async function compile(rollup: PluginContext, source: string, id: string): Promise<Partial<SourceDescription>> {
    const [file, isDriver] = [fileOf(id), isRequired(id)];
    const trail: Trail = [];
    let code = stripTypes(source, file, trail);
    let program: Program | undefined;
    async function pass(edit: (program: Program, edits: MagicString) => unknown): Promise<void> {
      const edits = new MagicString(code);
      await edit((program ??= parseFile(code)), edits);
      if (edits.hasChanged()) [code, program] = [applyEdits(edits, trail), undefined];
    }
    try {
      let keepsAll = false;
      await pass((program, edits) => timersToFunctions(program, edits, isDriver));
      await pass(keepSloppyMeaning);
      if (isDriver && hasByteStrings(app.board)) await pass(textAsBytes);
      await pass((program, edits) => shareNames(program, edits, id));
      await pass(keepLoops);
      await pass(async (program, edits) => {
        keepsAll = usesEval(program);
        const imports = await link(program, edits, {
          app,
          isDriver,
          find: (name, verb) => find(rollup, name, file, verb === "requires"),
        });
        (isDriver ? wrap : provideExports)(program, edits);
        edits.prepend(imports);
      });
      const map = trail.length ? remapping(trail.toReversed(), () => null).toString() : null;
      return { code, map, moduleSideEffects: keepsAll ? "no-treeshake" : true };
    } catch (cause) {
      if (!(cause instanceof Refusal)) throw cause;
      const line = originOf(trail, code, cause.offset)?.line ?? 1;
      throw new Error(`${placeName(file, line)}: ${cause.message}`, { cause });
    }
  }

  const isFacade = (id: string): boolean => id.startsWith(ON_BOARD) || id.endsWith("?import");
  const isStale = (): boolean => unpublished.some((name) => wanted.has(name));
  const plugin: Plugin = {
    name: "app",
    resolveId: (id) => (isFacade(id) || isRequired(id) ? id : null),
    load(id) {
      if (isRequired(id)) return readSource(fileOf(id));
      if (!isFacade(id)) return null;
      const code = id.startsWith(ON_BOARD)
        ? facade(`require(${JSON.stringify(id.slice(ON_BOARD.length))})`, false)
        : `import { ${LOAD} } from ${JSON.stringify(`${fileOf(id)}?require`)};` +
          facade(`${LOAD}()`, readSource(fileOf(id)).includes("__esModule"));
      return { code, syntheticNamedExports: "all$" };
    },
    shouldTransformCachedModule: ({ id }) => id === entry && isStale(),
    transform(source, id) {
      return isOwnModule(id) || isFacade(id) ? null : compile(this, source, id);
    },
  };
  return { plugins: [plugin, nodeResolve({ preferBuiltins: false, mainFields: ["main", "module"] })], isStale };
}
