// Follows an entry's imports, and joins what is used of them into one script.
import { statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { encodedMap } from "@jridgewell/trace-mapping";
import { rollup, type Plugin, type RollupCache } from "rollup";
import { readTextFile } from "../input/text.js";
import { isOwnModule, ownModule } from "../package.js";
import { stripTypes } from "./lower.js";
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
  /** Speeds up another pass over much the same files. */
  cache?: RollupCache;
}

const LARGEST_SOURCE = 2 ** 22;

const DEVICE_ENTRIES: Record<string, string> = {
  "sensorseal/aes": "src/aes/index",
  "sensorseal/blake2s": "src/blake2s/index",
  "sensorseal/hal": "src/hal/index",
  "sensorseal/transport": "src/transport/index",
  "sensorseal/firmware": "firmware/index",
};

/** Finds imports: our entries from any folder, and relative files with or without an extension. */
function resolver(replace: Record<string, string>): Plugin {
  return {
    name: "resolve",
    resolveId(source, importer) {
      if (source in DEVICE_ENTRIES) return { id: ownModule(DEVICE_ENTRIES[source]), moduleSideEffects: false };
      const path = importer && source.startsWith(".") ? join(dirname(importer), source) : source;
      const candidates = [path, path.replace(/\.(m?)js$/, ".$1ts"), `${path}.ts`, `${path}.js`];
      const file =
        isAbsolute(path) &&
        candidates.find((name) => name in replace || statSync(name, { throwIfNoEntry: false })?.isFile());
      if (file) return file;
      throw new Error(
        importer && !isAbsolute(source)
          ? `${importer} imports "${source}", which is neither a file nor one of ${Object.keys(DEVICE_ENTRIES).join(", ")}`
          : `${source} does not exist`,
      );
    },
    load: (id) => replace[id] ?? readTextFile(id, LARGEST_SOURCE),
  };
}

export async function joinModules(input: string, replace: Record<string, string>, cache?: RollupCache): Promise<Graph> {
  const build = await rollup({
    input,
    cache,
    onwarn(warning) {
      if (warning.code === "MISSING_EXPORT")
        throw new Error(warning.message.replace(/"[^"]*bthome.objects\.[jt]s"/, "bthome"));
    },
    plugins: [
      resolver(replace),
      {
        name: "compile",
        transform(source, id) {
          if (isOwnModule(id)) return { code: dropHostArguments(stripTypes(source, id)), map: null };
          const trail: Trail = [];
          const code = stripTypes(source, id, trail);
          return { code, map: trail[0] ? JSON.stringify(encodedMap(trail[0])) : null };
        },
      },
    ],
  });
  const { output } = await build.generate({
    format: "cjs",
    strict: false,
    esModule: false,
    exports: "named",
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
    build.cache!.modules.flatMap((module) => (isOwnModule(module.id) === own ? module.code : [])).join("\n");
  return {
    code,
    trail,
    ownCode: codeOf(true),
    userCode: codeOf(false),
    uses: (module, name) => !!modules[ownModule(module)]?.renderedExports.includes(name),
    cache: build.cache,
  };
}
