// Gives a script the native code for the modes that it calls.
import { ownModule } from "../../../system/package.js";
import { joinModules, type Graph, type Sources } from "../graph.js";
import { KEEP_WHOLE } from "../inlining.js";
import { from } from "../target.js";
import { link, readUnit } from "./link.js";

const LINKED = "firmware/target/linked";
const OPERATIONS = "firmware/backends/modes/operations";
const OPERATION = "operation_";

/** The blobs that the modes can join. An app has one at most. Each says where it is through firmware/target/shared-code. */
const HOSTS = ["advert", "link"];

function blobModule(name: string): string {
  return `firmware/backends/code/${name}`;
}

/** Has the host load the linked code in place of its own. */
function hostModules(host: string): Record<string, string> {
  const hooks = HOSTS.map((name) =>
    name === host
      ? `export { adopt as ${name}Placed } ${from("firmware/backends/modes/kernel")}`
      : `export function ${name}Placed() {}`,
  );
  return {
    [ownModule(blobModule(host))]: `export { thumbCode } ${from(LINKED)}`,
    [ownModule("firmware/target/shared-code")]: hooks.join("\n"),
  };
}

function linkedModules({ uses }: Graph): Record<string, string> {
  const host = HOSTS.find((name) => uses(blobModule(name), "thumbCode"));
  const modes = readUnit("modes");
  const { bytes, offsetOf } = link(
    host ? [readUnit(host), modes] : [modes],
    (symbol) => symbol.startsWith(OPERATION) && !uses(OPERATIONS, symbol.slice(OPERATION.length).toUpperCase()),
  );
  // With two callers, the minifier would give each its own copy.
  const directive = host ? `"${KEEP_WHOLE}";` : "";
  return {
    ...(host && hostModules(host)),
    [ownModule(LINKED)]: `export function thumbCode() { ${directive} return "${bytes.toString("base64")}"; }
      export const ENTRY_AT = ${offsetOf(modes.entry)}, CHAIN_AT = ${offsetOf("chain")}, SBOX_AT = ${bytes.length};
      export const SHARES_CODE = ${!!host};`,
  };
}

/** Like `joinModules`. What to link is known only after one pass, so a script with native modes takes more. */
export async function joinLinked(sources: Sources): Promise<Graph> {
  const first = await joinModules(sources);
  const replacing = (more: Sources["replace"]): Sources => ({
    ...sources,
    replace: { ...sources.replace, ...more },
    cache: first.cache,
  });
  if (!first.uses(LINKED, "thumbCode")) return first;
  // The modes can do all that the CCM blob does. With them in the place of src/aes, the fast back end is made of them.
  if (first.uses(blobModule("ccm"), "thumbCode") && ownModule("src/aes/fast") in sources.replace) {
    const thumb = `export * ${from("firmware/backends/fast")}`;
    return joinLinked(replacing({ [ownModule("firmware/backends/thumb")]: thumb }));
  }
  return joinModules(replacing(linkedModules(first)));
}
