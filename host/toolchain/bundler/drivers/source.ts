// Where `add` gets drivers from: a web site or a folder.
import { statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf, UsageError } from "../../../system/errors.js";
import { readSmallFile } from "../../../system/read.js";
import { isFile } from "./names.js";

export const MODULE_SITE = "https://www.espruino.com/modules";

/** Several times the largest of Espruino's drivers. */
export const LARGEST_DRIVER = 2 ** 20;

export interface DriverSource {
  /** For messages, so it holds no password. */
  title: string;
  /** A file's bytes, or `undefined` if there is no such file. */
  read(file: string): Promise<Uint8Array | undefined>;
}

async function download(url: URL, seconds: number): Promise<Uint8Array | undefined> {
  const response = await fetch(url, { signal: AbortSignal.timeout(seconds * 1000) });
  if (url.protocol === "https:" && !response.url.startsWith("https:")) throw new Error("it redirects to plain HTTP");
  if (response.status !== 200) {
    await response.body?.cancel();
    if (response.status === 404 || response.status === 410) return undefined;
    throw new Error(`the server answered ${response.status}`);
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body!) {
    if ((size += chunk.length) > LARGEST_DRIVER) throw new Error(`it is over the limit of ${LARGEST_DRIVER} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function site(address: string, seconds: number): DriverSource {
  if (!URL.canParse(address)) throw new UsageError("--from: that is not a valid URL");
  const base = new URL(address);
  if (base.username || base.password) throw new UsageError("--from: a URL cannot hold a user or password");
  const folder = base.origin + base.pathname.replace(/\/+$/, "");
  return {
    title: folder,
    read: (file) =>
      download(new URL(`${folder}/${encodeURIComponent(file)}${base.search}`), seconds).catch((cause: Error) => {
        const reason = cause.name === "TimeoutError" ? `it took over ${seconds} s` : messageOf(cause.cause ?? cause);
        throw new Error(`cannot fetch ${folder}/${file}: ${reason || cause.message}`, { cause });
      }),
  };
}

/** A checkout of EspruinoDocs keeps its drivers in devices/, and what they need in modules/. */
function folder(path: string): DriverSource {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`--from: ${path} is neither a folder nor an http or https URL`);
  return {
    title: path,
    async read(file) {
      const found = [".", "devices", "modules"].map((inner) => join(path, inner, file)).find(isFile);
      return found === undefined ? undefined : readSmallFile(found, LARGEST_DRIVER);
    },
  };
}

export function driverSource(from: string, seconds = 30): DriverSource {
  if (/^https?:\/\//i.test(from)) return site(from, seconds);
  return folder(from.startsWith("file://") ? fileURLToPath(from) : from);
}
