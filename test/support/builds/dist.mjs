// What the built `buildFirmware` gets in place of program.js. See hooks.mjs.
import { isOwnModule } from "../../../dist/lib/host/system/package.js";
import { shownPath } from "../../../dist/lib/host/toolchain/bundler/place.js";
import { cachedBundler } from "./cache.mjs";

const load = () => import("../../../dist/lib/host/toolchain/bundler/program.js");
export const bundleProgram = cachedBundler("dist", { load, isOwnModule, shownPath });
