// The ready programs lie in dist/device beside the modules, and may be taken for them.
import type { Firmware } from "../../../src/hal/profile.js";
import { ADVERT_KEY_FILE, LINK_KEY_FILE } from "../../../src/transport/key-file.js";

const REFUSAL = "Not a module. This program needs a key: use sensorseal flash";

/**
 * A program that locks the console only where there is a key to guard. It stays one statement, since a console goes on
 * to the next after an error.
 */
export function shippedProgram({ code, locks_ }: Firmware): string {
  const keyFiles = [ADVERT_KEY_FILE, LINK_KEY_FILE].map((name) => `^${name.replace(".", "\\.")}$`).join("|");
  return locks_ ? `if(!require("Storage").list(/${keyFiles}/)[0])throw Error("${REFUSAL}");else{${code}}` : code;
}
