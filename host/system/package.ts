import { existsSync, readFileSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(import.meta.url);
const codeRoot = join(dirname(here), "..", "..");

/** The folder that holds package.json, whether this code runs from source or from dist/lib. */
export const packageRoot: string = existsSync(join(codeRoot, "package.json")) ? codeRoot : join(codeRoot, "..", "..");

type Versions = Record<"dependencies" | "devDependencies" | "peerDependencies", Record<string, string>>;

/** Our own package.json. */
export function ownManifest(): Versions & { version: string; description: string } {
  return JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8"));
}

/** The file of one of our own modules, such as "firmware/index", in the form that is running: source or compiled. */
export function ownModule(path: string): string {
  return join(codeRoot, path + extname(here));
}

/** Whether a file is part of the library's device code, rather than a user's. */
export function isOwnModule(file: string): boolean {
  return ["src", "firmware"].some((folder) => file.startsWith(join(codeRoot, folder, "/")));
}
