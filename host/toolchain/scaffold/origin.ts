// How a new project gets the copy of sensorseal that made it.
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { attempt } from "../../../src/base/attempt.js";

/** What npm noted when it put this copy in a node_modules folder. */
function installedFrom(root: string): unknown {
  const lock = readFileSync(join(root, "..", ".package-lock.json"), "utf8");
  return JSON.parse(lock).packages["node_modules/sensorseal"].resolved;
}

/** A password or token must not reach a file that goes into git. Over SSH the user is only "git". */
function isShareable(url: string): boolean {
  const { protocol, username, password, search } = new URL(url);
  return /^(git|https?:)/.test(protocol) && !password && !search && (!username || protocol === "git+ssh:");
}

/** The version, URL or packed file that the copy in `root` came from, since its own folder may not last. Failing that, the folder. */
export function originOf(root: string): string {
  const from = attempt(() => installedFrom(root));
  if (typeof from === "string") {
    const packed = /^file:.*\.(tgz|tar\.gz|tar)$/.test(from) && resolve(root, "..", "..", from.slice("file:".length));
    if (packed && existsSync(packed)) return `file:${packed}`;
    // A registry's URL is one user's set-up, and may have a token in its path.
    const version = /\/-\/sensorseal-(\d[\w.+-]*)\.tgz$/.exec(from)?.[1];
    if (version) return version;
    if (attempt(() => isShareable(from))) return from;
  }
  return `file:${resolve(root)}`;
}
