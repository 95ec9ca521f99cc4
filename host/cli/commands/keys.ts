import type { Command } from "commander";
import { withExamples } from "../options/shared.js";
import { registerEntries } from "./keys/entries.js";
import { registerExport } from "./keys/export.js";
import { registerImport } from "./keys/import.js";
import { registerReset } from "./keys/reset.js";
import { registerRotate } from "./keys/rotate.js";
import { registerSigner } from "./keys/signer.js";

export function register(program: Command): void {
  const keys = withExamples(program.command("keys").description("look after the keyring"), "keys show kitchen");
  registerEntries(keys);
  registerRotate(keys);
  registerReset(keys);
  registerExport(keys);
  registerImport(keys);
  registerSigner(keys);
}
