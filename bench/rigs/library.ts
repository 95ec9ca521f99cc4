import { ownModule } from "../../host/system/package.js";
import { findBoard } from "../../host/toolchain/boards.js";
import { bundle } from "../../host/toolchain/bundler/bundle.js";
import { chooseTarget } from "../../host/toolchain/bundler/choose.js";
import { targetModules } from "../../host/toolchain/bundler/target.js";
import type { Backend } from "../../src/hal/profile.js";

/** These exports of `sensorseal/aes`, as an app for a Puck.js gets them, in the form of a module. */
export function libraryFor(names = "*", backend: Backend = "thumb"): Promise<string> {
  const input = ownModule("firmware/target/entry");
  const modules = targetModules(chooseTarget(findBoard("PUCKJS"), { backend }));
  const source = `export ${names === "*" ? names : `{ ${names} }`} from "sensorseal/aes"`;
  return bundle({ input, kind: "module", replace: { ...modules, [input]: source } });
}
