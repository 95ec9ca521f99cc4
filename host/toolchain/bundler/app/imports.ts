// Points each `import` and `require` of a user's file at the module that it means.
import type { AnyNode, Program } from "acorn";
import type MagicString from "magic-string";
import { isFirmwareModule } from "../drivers/built-in.js";
import { isOnBoard, notFound, type App } from "../drivers/find.js";
import { isOptional, requiresIn, type Require } from "../drivers/requires.js";
import { Refusal } from "../place.js";
import { LOAD } from "./commonjs.js";
import { eachNode, isFunction, isGlobal, literalText } from "./syntax.js";

/** The id of a module that the board has, in an `import`, is this and its name. */
export const ON_BOARD = "\0board:";

export interface Found {
  file: string;
  /** A script has neither imports nor exports of any kind. */
  format: "module" | "commonjs" | "script";
}

export interface Linking {
  app: App;
  isDriver: boolean;
  find(name: string, verb: "imports" | "requires"): Promise<Found | undefined>;
}

async function linkImport(source: AnyNode, edits: MagicString, { app, find }: Linking): Promise<void> {
  const name = literalText(source)!;
  let id = ON_BOARD + name;
  if (!isOnBoard(name, app)) {
    const found = await find(name, "imports");
    if (!found) throw new Refusal(notFound(name, "imports", app), source.start);
    id = found.format === "commonjs" ? `${found.file}?import` : found.file;
  }
  edits.update(source.start, source.end, JSON.stringify(id));
}

/** What `import` would say for a top-level `const x = require(...)`, whose unused members can then be dropped. */
function importClause({ above }: Require, code: string): string | undefined {
  const [, declaration, declarator] = above;
  if (above.length !== 3 || declaration.type !== "VariableDeclaration" || declarator.type !== "VariableDeclarator")
    return undefined;
  const pattern = code.slice(declarator.id.start, declarator.id.end);
  if (declarator.id.type === "Identifier") return `* as ${pattern}`;
  return /^\{[\w$\s,:]*\}$/.test(pattern) ? pattern.replaceAll(":", " as ") : undefined;
}

/** Gives the `import` that the file now needs, if any. */
async function linkRequire(site: Require, edits: MagicString, { app, isDriver, find }: Linking): Promise<string> {
  const { call, above, name } = site;
  if (call.type === "NewExpression") throw new Refusal('put brackets round it: new (require("Name"))', call.start);
  if (name === undefined) {
    if (app.inStorage.length || isOptional(site)) return "";
    const advice = "Write the name out or, if the module is in the board's Storage, name it with --in-storage";
    throw new Refusal(`the build cannot tell which module this requires. ${advice}`, call.start);
  }
  if (isOnBoard(name, app)) return "";
  const found = await find(name, "requires");
  if (!found) {
    // A driver may have a method for other boards, which this app need never call.
    if (isOptional(site) || (isDriver && isFirmwareModule(name) && above.some(isFunction))) return "";
    throw new Refusal(notFound(name, "requires", app), call.start);
  }
  const local = `required$${call.start}`;
  if (found.format !== "module") {
    edits.update(call.start, call.end, `${local}()`);
    return `import { ${LOAD} as ${local} } from ${JSON.stringify(`${found.file}?require`)};`;
  }
  const clause = importClause(site, edits.original);
  const { start, end } = clause ? above[2] : call;
  edits.update(start, end, clause ? `${local} = 0` : local);
  return `import ${clause ?? `* as ${local}`} from ${JSON.stringify(found.file)};`;
}

function refuseHiddenLoad(node: AnyNode, above: AnyNode[], { app, isDriver }: Linking): void {
  if (node.type === "ImportExpression")
    throw new Refusal("a board runs one script, so import() cannot be used", node.start);
  if (node.type === "MetaProperty")
    throw new Refusal(`a board has no ${node.meta.name}.${node.property.name}`, node.start);
  const parent = above.at(-1);
  const isAlias = parent?.type === "VariableDeclarator" || parent?.type === "AssignmentExpression";
  if (isAlias && !isDriver && !app.inStorage.length && isGlobal(node, "require", above))
    throw new Refusal("the build cannot follow require under another name; call it directly", node.start);
}

/** Gives the imports that stand for the file's `require`s. They belong at its top, outside any wrapper. */
export async function link(program: Program, edits: MagicString, linking: Linking): Promise<string> {
  eachNode(program, (node, above) => refuseHiddenLoad(node, above, linking));
  for (const node of program.body) if ("source" in node && node.source) await linkImport(node.source, edits, linking);
  let imports = "";
  for (const site of requiresIn(program)) imports += await linkRequire(site, edits, linking);
  return imports;
}
