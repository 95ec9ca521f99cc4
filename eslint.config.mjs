import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";
import { order } from "./scripts/lint-layers.mjs";

const PLATFORM = ["E", "NRF", "AES", "Bluetooth", "Serial1", "require", "process", "setTimeout", "console", "atob"];

export default typescript.config(
  { ignores: ["dist"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    plugins: { layers: { rules: { order } } },
    rules: { "layers/order": "error", "@typescript-eslint/no-import-type-side-effects": "error" },
  },
  {
    files: ["{src,firmware,sim,host,web}/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["{src,firmware}/**", "host/{input,results}/**"],
    rules: {
      "no-restricted-imports": ["error", { patterns: [{ regex: "^[^.]", message: "This runs without Node." }] }],
    },
  },
  {
    files: ["{src,firmware}/**"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: "LogicalExpression[operator='||'] > BinaryExpression.left[operator=/^[-+*\\u002f]+$/]",
          message: "An RP2040's arithmetic gives Infinity in place of NaN, so apply a default before it.",
        },
      ],
    },
  },
  {
    files: ["{src,firmware}/**"],
    ignores: ["src/hal/**"],
    rules: { "no-restricted-globals": ["error", ...PLATFORM] },
  },
);
