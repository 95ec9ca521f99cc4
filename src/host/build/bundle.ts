import { statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { rollup, type Plugin } from "rollup";
import { minify } from "terser";
import { readTextFile } from "../input/text.js";
import { isOwnModule, ownModule } from "../package.js";
import { checkForEspruino } from "./espruino-check.js";
import { mendForEspruino } from "./espruino-mend.js";
import { lowerToEs5, stripTypes } from "./lower.js";
import { aliasByteArray, dropHostArguments, internalNames } from "./shrink.js";

export interface BundleOptions {
  /** The entry file, TypeScript or JavaScript. */
  input: string;
  /** A module assigns to `exports`; a program keeps its names to itself. */
  kind: "module" | "program";
  /** Source text that stands in for a file, by path. The file need not exist. */
  replace?: Record<string, string>;
  /** False skips the check for what Espruino would misread. */
  espruino?: boolean;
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

/** Builds one minified ES5 script for a board. */
export async function bundle({ input, kind, replace = {}, espruino = true }: BundleOptions): Promise<string> {
  const ownCode: string[] = [];
  const build = await rollup({
    input,
    onwarn(warning) {
      if (warning.code === "MISSING_EXPORT")
        throw new Error(warning.message.replace(/"[^"]*bthome.objects\.[jt]s"/, "bthome"));
    },
    plugins: [
      resolver(replace),
      {
        name: "compile",
        transform(source, id) {
          const code = stripTypes(source, id);
          if (!isOwnModule(id)) return code;
          ownCode.push(code);
          return dropHostArguments(code);
        },
      },
    ],
  });
  const { output } = await build.generate({ format: "cjs", strict: false, esModule: false, exports: "named" });
  if (output.length > 1) throw new Error("a board runs one script, so import() cannot be used");
  const es5 = aliasByteArray(lowerToEs5(output[0].code));
  const code = await shrink(kind === "module" ? es5 : `(function(){${es5}\n})()`, internalNames(ownCode, es5));
  if (!espruino) return code;
  const mended = mendForEspruino(code);
  checkForEspruino(mended);
  return mended;
}

async function shrink(code: string, names: Map<string, string>): Promise<string> {
  const result = await minify(code, {
    ecma: 5,
    toplevel: true,
    // Espruino hoists nothing, so no pass may move a declaration below its use. It needs "ram" and "jit" kept.
    compress: { passes: 3, inline: 1, if_return: false, hoist_funs: true, directives: false, keep_fargs: false },
    mangle: { reserved: ["of", "E"], properties: { regex: new RegExp(`^(${[...names.keys()].join("|")})$`) } },
    nameCache: { props: { props: Object.fromEntries([...names].map(([name, short]) => [`$${name}`, short])) } },
    format: { ascii_only: true, comments: false, wrap_func_args: false },
  });
  return result.code!;
}
