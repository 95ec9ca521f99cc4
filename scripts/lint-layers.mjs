// The ESLint rule that keeps the folders in their order.
import { dirname, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

const CIPHERS = ["src/aes", "src/blake2s", "src/blake2b", "src/legacy"];

/** Top to bottom. A folder imports only from rows below its own. */
const ROWS = [
  ["web", "host/cli"],
  ["host/lab"],
  ["host/gateway"],
  ["host/toolchain"],
  ["host/keys", "host/crypt", "host/ports"],
  ["host/input", "host/results"],
  ["host/system"],
  ["sim"],
  ["firmware"],
  ["src/transport"],
  ["src/hal"],
  CIPHERS,
  ["src/blake2"],
  ["src/base"],
];
const FOLDERS = ROWS.flat();
const HOST = FOLDERS.filter((folder) => folder.startsWith("host/"));

/** What a folder may not import although it lies below, and what it may take only types from. */
function limitsOf(folder) {
  const shared = ["host/input", "host/results"];
  if (folder === "web") return { not: [...HOST.filter((other) => !shared.includes(other)), "sim", "firmware"] };
  if (folder === "sim") return { not: ["firmware", "src/transport", ...CIPHERS, "src/blake2"], types: ["src/hal"] };
  if (folder === "src/transport") return { types: ["src/hal"] };
  if (folder === "src/hal") return { types: ["src/aes"] };
  if (!HOST.includes(folder)) return {};
  const not = [
    "firmware",
    ...(folder === "host/lab" ? [] : ["sim"]),
    ...(shared.includes(folder) ? ["host/system"] : []),
  ];
  return { not, types: ["src/hal"] };
}

function folderOf(file) {
  const path = relative(ROOT, file).replaceAll(sep, "/");
  return [...FOLDERS, "test", "bench"].find((folder) => path.startsWith(`${folder}/`));
}

function problem(from, to, typesOnly) {
  if (!from || !to || from === to || from === "test") return undefined;
  if (to === "test" || to === "bench") return `${from} may not import from ${to}`;
  if (from === "bench") return undefined;
  const row = (folder) => ROWS.findIndex((folders) => folders.includes(folder));
  const { not = [], types = [] } = limitsOf(from);
  if (row(to) <= row(from) || not.includes(to)) return `${from} may not import from ${to}`;
  return types.includes(to) && !typesOnly ? `${from} may take only types from ${to}` : undefined;
}

export const order = {
  create(context) {
    function check(node) {
      const source = node.source?.value;
      if (typeof source !== "string" || !source.startsWith(".")) return;
      const to = folderOf(resolve(dirname(context.filename), source));
      const message = problem(folderOf(context.filename), to, (node.importKind ?? node.exportKind) === "type");
      if (message) context.report({ node, message });
    }
    return Object.fromEntries(
      ["ImportDeclaration", "ImportExpression", "ExportNamedDeclaration", "ExportAllDeclaration"].map((type) => [
        type,
        check,
      ]),
    );
  },
};
