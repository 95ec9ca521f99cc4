// Writes dist/web/index.html: one file with its script and style inside, which its own policy names by their hashes.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { rollup } from "rollup";
import { minify } from "terser";
import typescript from "typescript";

const UPLOT = "node_modules/uplot";

const read = (path) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");
const hash = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

// Types are checked by `npm run typecheck`; here they are only taken out.
const sources = {
  name: "sources",
  resolveId(id, importer) {
    if (id === "uplot") return resolve(UPLOT, "dist/uPlot.esm.js");
    if (importer && !id.startsWith(".")) throw new Error(`the page cannot import ${id}, as ${importer} does`);
    return importer && resolve(dirname(importer), id.replace(/\.js$/, ".ts"));
  },
  transform(code, id) {
    const compilerOptions = { target: "es2022", module: "es2022", verbatimModuleSyntax: true };
    return id.endsWith(".ts") ? typescript.transpileModule(code, { compilerOptions }).outputText : null;
  },
};

const { output } = await (await rollup({ input: "web/main.ts", plugins: [sources] })).generate({ format: "iife" });
const { code: script } = await minify(output[0].code, { compress: false, format: { comments: false } });
const style = read(`${UPLOT}/dist/uPlot.min.css`) + read("web/style.css");
const parts = {
  script: `<script>${script}</script>`,
  style: `<style>${style}</style>`,
  scriptHash: hash(script),
  styleHash: hash(style),
  licence: read(`${UPLOT}/LICENSE`).trim().replaceAll("&", "&amp;").replaceAll("<", "&lt;"),
};

mkdirSync("dist/web", { recursive: true });
writeFileSync(
  "dist/web/index.html",
  read("web/index.html").replace(/<!-- \{\{(\w+)\}\} -->|\{\{(\w+)\}\}/g, (_, tag, text) => parts[tag ?? text]),
);
