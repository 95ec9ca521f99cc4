// Compiles the library, one output file for each source file: `sensorseal build` bundles firmware from these.
import typescript from "@rollup/plugin-typescript";
import { readdirSync } from "node:fs";

const input = ["src", "firmware", "sim", "host"].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(".ts") && !file.endsWith(".d.ts"))
    .map((file) => `${folder}/${file}`),
);

export default {
  input,
  // Every import stays as written. Rollup would see through firmware/target/, whose files the bundler must replace.
  external: (id, importer) => importer !== undefined,
  makeAbsoluteExternalsRelative: false,
  treeshake: false,
  output: {
    dir: "dist/lib",
    format: "es",
    preserveModules: true,
    preserveModulesRoot: ".",
    hoistTransitiveImports: false,
  },
  plugins: [typescript({ noEmit: false, declaration: true, outDir: "dist/lib" })],
};
