import { statSync } from "node:fs";
import { dirname, join } from "node:path";

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Where drivers are kept: beside the app, as the Espruino CLI has it. */
export function driverFolder(appFolder: string): string {
  return join(appFolder, "modules");
}

/** The files that may hold a driver, the more readable first. */
export function driverFiles(name: string): string[] {
  return name.endsWith(".js") ? [name] : [`${name}.js`, `${name}.min.js`];
}

/** The first of these files that is in an app's folder of drivers. */
export function findDriver(app: string, files: string[]): string | undefined {
  return files.map((file) => join(driverFolder(dirname(app)), file)).find(isFile);
}

/** A name that is one file in that folder, on any system, and one word in a shell. */
export function isDriverName(name: string): boolean {
  return /^\w[\w.+-]{0,99}$/.test(name) && !/^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(name);
}
