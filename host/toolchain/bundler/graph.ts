// Follows an entry's imports, and joins what is used of them into one script.
import { dirname, isAbsolute, join, resolve, sep } from "node:path";
import { rollup, type Plugin, type RollupBuild, type RollupCache, type RollupLog } from "rollup";
import { isOwnModule, ownModule } from "../../system/package.js";
import { readSource, type AppFiles } from "./app/files.js";
import { DEVICE_ENTRIES, spellingsOf } from "./drivers/find.js";
import { isFile } from "./drivers/names.js";
import { stripTypes } from "./lower.js";
import { fileOf, placeName } from "./place.js";
import { dropHostArguments } from "./shrink.js";
import { addMap, type Trail } from "./trail.js";

export interface Graph {
  code: string;
  trail: Trail;
  /** The source of the library's modules, and of all others. */
  ownCode: string;
  userCode: string;
  /** Whether this export of one of our modules is left after tree-shaking. */
  uses(module: string, name: string): boolean;
  /** Whether any code is left of our modules in this folder. */
  keeps(folder: string): boolean;
  /** Speeds up another pass over much the same files. */
  cache?: RollupCache;
}

export interface Sources {
  input: string;
  replace: Record<string, string>;
  /** Builds the user's files. Without it, they are taken for plain ES modules. */
  app?: AppFiles;
  cache?: RollupCache;
}

/** Finds and compiles our own modules, and those files that need nothing more. */
function library({ replace, app }: Sources): Plugin {
  return {
    name: "library",
    resolveId(source, importer) {
      const entry = DEVICE_ENTRIES.has(source) ? ownModule(DEVICE_ENTRIES.get(source)!) : source;
      if ([...DEVICE_ENTRIES.values()].map(ownModule).includes(entry)) return { id: entry, moduleSideEffects: false };
      const path = importer && source.startsWith(".") ? join(dirname(importer), source) : source;
      if (app && !isAbsolute(path)) return null;
      const file = isAbsolute(path) && spellingsOf(path).find((name) => name in replace || isFile(name));
      if (!file) throw new Error(`${source} does not exist`);
      return file;
    },
    load: (id) => replace[id] ?? readSource(id),
    transform(source, id) {
      if (isOwnModule(id)) return { code: dropHostArguments(stripTypes(source, id)), map: null };
      return app ? null : { code: stripTypes(source, id), map: null };
    },
  };
}

/** Rollup's own complaints, in the form that ours have. */
function placed({ message, loc, id }: RollupLog): string {
  const reason = message
    .replace(/^.*? \(\d+:\d+\): | \(Note that .*|, imported by .*|\?(import|require)\b/g, "")
    .replace(/"[^"]*bthome.objects\.[jt]s"/, "bthome");
  return loc
    ? `${placeName(fileOf(loc.file ?? id!), loc.line)}: ${reason}`
    : message.replace(/^Could not load .*? \(imported by .*?\): /, "");
}

async function shake(sources: Sources, cache?: RollupCache): Promise<RollupBuild> {
  const { input, app } = sources;
  const build = await rollup({
    input,
    cache,
    context: "global",
    plugins: [app?.plugins, library(sources)],
    onwarn(warning) {
      if (warning.code === "MISSING_EXPORT") throw new Error(placed(warning));
    },
  }).catch((cause: RollupLog) => {
    throw new Error(placed(cause), { cause });
  });
  return app?.isStale() ? shake(sources, build.cache) : build;
}

export async function joinModules(sources: Sources): Promise<Graph> {
  const build = await shake(sources, sources.cache);
  const { output } = await build.generate({
    format: "cjs",
    strict: false,
    esModule: false,
    exports: "named",
    freeze: false,
    sourcemap: "hidden",
    sourcemapExcludeSources: true,
    sourcemapPathTransform: (path, map) => resolve(dirname(map), path),
  });
  if (output.filter(({ type }) => type === "chunk").length > 1)
    throw new Error("a board runs one script, so import() cannot be used");
  const [{ code, map, modules }] = output;
  const trail: Trail = [];
  addMap(trail, map!);
  const codeOf = (own: boolean): string =>
    build
      .cache!.modules.flatMap((module) =>
        isOwnModule(module.id) !== own ? [] : own ? module.code : module.originalCode,
      )
      .join("\n");
  return {
    code,
    trail,
    ownCode: codeOf(true),
    userCode: codeOf(false),
    uses: (module, name) => !!modules[ownModule(module)]?.renderedExports.includes(name),
    keeps: (folder) =>
      Object.entries(modules).some(
        ([id, { renderedLength }]) => renderedLength && id.startsWith(dirname(ownModule(`${folder}/index`)) + sep),
      ),
    cache: build.cache,
  };
}
