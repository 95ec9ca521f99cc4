// Compiles the library, one output file for each source file: `sensorseal build` bundles firmware from these.
import typescript from "@rollup/plugin-typescript";
import { readdirSync } from "node:fs";
import { isAbsolute } from "node:path";

const input = ["src", "firmware", "sim"].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(".ts") && !file.endsWith(".d.ts"))
    .map((file) => `${folder}/${file}`),
);

export default {
  input,
  external: (id) => !id.startsWith(".") && !isAbsolute(id) && !input.includes(id),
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
