import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

/** The folder that holds a checkout of one of Espruino's repositories, or `undefined` if there is none. */
export function upstream(repository: "Espruino" | "EspruinoDocs") {
  const folder = join(process.env.UPSTREAM_SOURCES ?? join(homedir(), ".cache", "sensorseal", "sources"), repository);
  return existsSync(folder) ? folder : undefined;
}
