import { join } from "node:path";
import { packageRoot } from "../../host/system/package.js";
import { bundle } from "../../host/toolchain/bundler/bundle.js";

/** The module as it ships. */
export const thumbModule = (): Promise<string> =>
  bundle({ input: join(packageRoot, "firmware/modules/aes-ccm-thumb.ts"), kind: "module" });

/** A device module made of this source, which imports as if it lay in firmware/. */
function moduleOf(source: string): Promise<string> {
  const input = join(packageRoot, "firmware/entry.ts");
  return bundle({ input, kind: "module", replace: { [input]: source } });
}

/** The sealer under names that survive the bundler. */
export const sealerModule = (): Promise<string> =>
  moduleOf(`import { createSealer } from "./backends/thumb.js";
    export function sealer(key) {
      const made = createSealer(key);
      return { nonce: made.nonce_, message: made.message_, seal: made.seal_ };
    }`);
