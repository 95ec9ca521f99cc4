// What `buildFirmware` gets in place of program.ts. See vitest.config.mjs.
import { isOwnModule } from "../../../host/system/package.js";
import { shownPath } from "../../../host/toolchain/bundler/place.js";
import { cachedBundler } from "./cache.mjs";

const load = () => import("../../../host/toolchain/bundler/program.js");
export const bundleProgram = cachedBundler("source", { load, isOwnModule, shownPath });
