// Gives a script the native code for the modes that it calls.
import { ownModule } from "../../../system/package.js";
import { joinModules, type Graph, type Sources } from "../graph.js";
import { link, readUnit } from "./link.js";

const LINKED = "firmware/target/linked";
const OPERATIONS = "firmware/backends/modes/operations";
const OPERATION = "operation_";

/** The source of firmware/target/linked, if the script uses it. */
function linkedModules({ uses }: Graph): Record<string, string> {
  if (!uses(LINKED, "thumbCode")) return {};
  const modes = readUnit("modes");
  const { bytes, offsetOf } = link(
    [modes],
    (symbol) => symbol.startsWith(OPERATION) && !uses(OPERATIONS, symbol.slice(OPERATION.length).toUpperCase()),
  );
  return {
    [ownModule(LINKED)]: `export function thumbCode() { return "${bytes.toString("base64")}"; }
      export const ENTRY_AT = ${offsetOf(modes.entry)}, CHAIN_AT = ${offsetOf("chain")}, SBOX_AT = ${bytes.length};`,
  };
}

/** Like `joinModules`. What to link is known only after one pass, so a script with native modes takes two. */
export async function joinLinked(sources: Sources): Promise<Graph> {
  const first = await joinModules(sources);
  const linked = linkedModules(first);
  if (!Object.keys(linked).length) return first;
  return joinModules({ ...sources, replace: { ...sources.replace, ...linked }, cache: first.cache });
}
