import { existsSync, readFileSync, realpathSync } from "node:fs";
import { resolveOptional } from "../../system/optional.js";
import { runTool } from "./child.js";
import type { Line } from "./place.js";

const SLOWEST_BYTES_A_SECOND = 1000;

/** Why the tool never reached the board. It ends in the same way whether it did or not. */
function causeIn(output: string, port: string): string | undefined {
  const causes: [RegExp, string][] = [
    [
      /Could not locate the bindings file|NODE_MODULE_VERSION/,
      "is installed but its serial driver is not built; try: npm rebuild",
    ],
    [/Cannot find module/, "lacks a package that it needs; try: npm install @kaluma/cli"],
    [/spawn udevadm ENOENT/, "cannot list the serial ports without udevadm; install the package udev"],
    [
      /^port not found:/m,
      `did not find ${port} in the system's list of serial ports, and opens no other; give a name from: npx kaluma ports`,
    ],
    [/Permission denied.*cannot open|Access denied/, `was denied permission to open ${port}`],
    [/Cannot lock port|Resource busy/, `found ${port} open in another program`],
    [/No such file or directory, cannot open|File not found/, `found ${port} gone; was the board unplugged?`],
  ];
  return causes.find(([pattern]) => pattern.test(output))?.[1];
}

/** Gives a function that sends a program with Kaluma's own tool. Whether it arrived is for the caller to check. */
export function kalumaSender({ place, timeout }: Line): (code: string) => Promise<void> {
  const find = (file: string): string => resolveOptional("@kaluma/cli", "a Kaluma board", file);
  const tool = find("bin/kaluma.js");
  const { version } = JSON.parse(readFileSync(find("package.json"), "utf8"));
  // Release 1.0 calls the command "write", and always starts the program.
  const command = version.startsWith("1.0.") ? ["write", "program.js"] : ["flash", "program.js", "--no-load"];
  return async (code) => {
    // The system lists a port by its own name, and not by a link to it.
    const port = existsSync(place.name) && place.name.startsWith("/") ? realpathSync(place.name) : place.name;
    const words = [...command, "--port", port];
    // Nothing that it prints can be told from the board's own chatter, so its time is fixed.
    const patience = timeout + 30 + code.length / SLOWEST_BYTES_A_SECOND;
    const output = await runTool({ tool, words, files: { "program.js": code }, patience });
    const cause = causeIn(output, port);
    if (cause) throw new Error(`the program was not sent: @kaluma/cli ${cause}`);
  };
}
