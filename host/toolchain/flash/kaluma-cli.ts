import { readFileSync } from "node:fs";
import { resolveOptional } from "../../system/optional.js";
import { runTool } from "./child.js";
import type { Line } from "./place.js";

const SLOWEST_BYTES_A_SECOND = 1000;

/** Gives a function that sends a program with Kaluma's own tool. Whether it arrived is for the caller to check. */
export function kalumaSender({ place, timeout }: Line): (code: string) => Promise<void> {
  const find = (file: string): string => resolveOptional("@kaluma/cli", "a Kaluma board", file);
  const tool = find("bin/kaluma.js");
  const { version } = JSON.parse(readFileSync(find("package.json"), "utf8"));
  // Release 1.0 calls the command "write", and always starts the program.
  const command = version.startsWith("1.0.") ? ["write", "program.js"] : ["flash", "program.js", "--no-load"];
  return async (code) => {
    const words = [...command, "--port", place.name];
    // Nothing that it prints can be told from the board's own chatter, so its time is fixed.
    const patience = timeout + 30 + code.length / SLOWEST_BYTES_A_SECOND;
    const output = await runTool({ tool, words, files: { "program.js": code }, patience });
    if (/Could not locate the bindings file|NODE_MODULE_VERSION/.test(output)) {
      throw new Error("@kaluma/cli is installed but its serial driver is not built; try: npm rebuild");
    }
  };
}
