import { createRequire } from "node:module";
import { join } from "node:path";

/** The file of a package that only some users need, from our own dependencies or the current folder's. */
export function resolveOptional(name: string, purpose: string, file = ""): string {
  for (const base of [import.meta.url, join(process.cwd(), "index.js")]) {
    try {
      return createRequire(base).resolve(file ? `${name}/${file}` : name);
    } catch {
      continue;
    }
  }
  throw new Error(`${purpose} needs the package ${name}; install it with: npm install ${name}`);
}

/** Loads a hardware driver when it is first needed. */
export function loadOptional<T>(name: string, purpose: string): T {
  const file = resolveOptional(name, purpose);
  try {
    return createRequire(import.meta.url)(file) as T;
  } catch (error) {
    const cause = String((error as Error).message).split("\n")[0];
    throw new Error(`${name} is installed but did not load (${cause}); try: npm rebuild ${name}`, { cause: error });
  }
}
