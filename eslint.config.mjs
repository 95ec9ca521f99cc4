import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

/** Keeps a folder from importing what the patterns match. Types alone may come from those in `typesOnly`. */
function layer(files, forbidden, typesOnly = []) {
  const patterns = [
    ...forbidden.map((regex) => ({ regex, message: "This layer may not import that one." })),
    ...typesOnly.map((regex) => ({ regex, allowTypeImports: true, message: "Only types may come from there." })),
  ];
  return { files, rules: { "@typescript-eslint/no-restricted-imports": ["error", { patterns }] } };
}

const PACKAGES = "^[^.]";
const folders = (...names) => `(^|/)\\.\\./(src/)?(${names.join("|")})/`;
const PLATFORM = ["E", "NRF", "AES", "Bluetooth", "Serial1", "require", "process", "setTimeout", "console", "atob"];
/** The files under src/host that need nothing from Node. */
const SHARED_WITH_PAGE = [
  "ports/(nordic-uart|pacing)",
  "input/(hex|key-text)",
  "output/(csv|text)",
  "receiver/(frame-results|link-results|result)",
  "commands/sim/ui/messages",
];

export default typescript.config(
  { ignores: ["dist"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["{src,firmware,sim,web}/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  layer(["src/aes/**"], [PACKAGES, "\\.\\./"]),
  layer(["src/blake2s/**"], [PACKAGES, folders("hal", "transport", "host", "firmware", "sim")]),
  layer(["src/hal/**"], [PACKAGES, folders("transport", "host", "firmware", "sim")], [folders("aes")]),
  layer(["src/transport/**"], [PACKAGES, folders("host", "firmware", "sim")], [folders("hal")]),
  layer(["firmware/**"], [PACKAGES, folders("host", "sim")]),
  layer(["src/host/**"], [folders("firmware", "sim")], [folders("hal")]),
  layer(["src/host/commands/sim.ts", "src/host/commands/sim/**"], [folders("firmware")], [folders("hal")]),
  layer(["sim/**"], [folders("aes", "transport", "host", "firmware")], [folders("hal")]),
  layer(["web/**"], ["^node:", `/src/host/(?!(${SHARED_WITH_PAGE.join("|")})\\.js$)`, folders("firmware", "sim")]),
  {
    files: ["src/{aes,blake2s,transport}/**", "firmware/**"],
    rules: { "no-restricted-globals": ["error", ...PLATFORM] },
  },
);
