import MagicString from "magic-string";
import { minify } from "terser";
import { KEEP_LOOP } from "./app/loops.js";
import { checkForEspruino } from "./espruino-check.js";
import { mendForEspruino } from "./espruino-mend.js";
import type { Graph } from "./graph.js";
import { endInlining, prepareInlining } from "./inlining.js";
import { lowerTemplates, lowerToEs5, replaceHelpers } from "./lower.js";
import { joinLinked } from "./native/modes.js";
import { isRequired, Refusal } from "./place.js";
import { aliasByteArray, internalNames } from "./shrink.js";
import { addMap, applyEdits, locator, originOf, placeOf, type Trail } from "./trail.js";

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

/** Builds one minified ES5 script for a board. */
export async function bundle({ input, kind, replace = {}, espruino = true }: BundleOptions): Promise<string> {
  return finish(await joinLinked({ input, replace }), kind, espruino);
}

/** Takes joined modules through every later pass, each of which adds its map to their trail. */
export async function finish(graph: Graph, kind: BundleOptions["kind"], espruino: boolean): Promise<string> {
  const { trail } = graph;
  let { code } = graph;
  try {
    code = lowerTemplates(code, trail);
    code = lowerToEs5(code, trail);
    code = replaceHelpers(code, trail);
    code = aliasByteArray(code, trail);
    const locate = locator(trail, code);
    code = prepareInlining(code, trail, (offset) => !placeOf(locate(offset)));
    if (kind === "program") code = applyEdits(new MagicString(code).prepend("(function(){").append("\n})()"), trail);
    code = await shrink(code, internalNames(graph.ownCode, graph.userCode, code), trail);
    code = endInlining(code, trail);
    if (!espruino) return code;
    code = mendForEspruino(code, trail);
    checkForEspruino(code, (offset) => isRequired(originOf(trail, code, offset)?.id));
    return code;
  } catch (cause) {
    if (!(cause instanceof Refusal)) throw cause;
    const near = `near ${code.slice(Math.max(0, cause.offset - 30), cause.offset + 40)}`;
    throw new Error(`${placeOf(originOf(trail, code, cause.offset)) || near}: ${cause.message}`, { cause });
  }
}

async function shrink(code: string, names: Map<string, string>, trail: Trail): Promise<string> {
  const result = await minify(code, {
    ecma: 5,
    toplevel: true,
    // Espruino needs "ram" and "jit" kept. It hoists nothing, which is mended afterwards.
    compress: { passes: 3, hoist_funs: true, directives: false, keep_fargs: false, pure_funcs: [KEEP_LOOP] },
    mangle: { reserved: ["of", "E"], properties: { regex: new RegExp(`^(${[...names.keys()].join("|")})$`) } },
    nameCache: { props: { props: Object.fromEntries([...names].map(([name, short]) => [`$${name}`, short])) } },
    format: { ascii_only: true, comments: false, wrap_func_args: false },
    sourceMap: { asObject: true },
  });
  addMap(trail, result.decoded_map!);
  return result.code!;
}
