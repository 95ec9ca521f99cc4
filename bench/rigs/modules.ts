import { join } from "node:path";
import { packageRoot } from "../../host/system/package.js";
import { bundle } from "../../host/toolchain/bundler/bundle.js";

/** The module as it ships. */
export const thumbModule = (): Promise<string> =>
  bundle({ input: join(packageRoot, "firmware/modules/aes-ccm-thumb.ts"), kind: "module" });
