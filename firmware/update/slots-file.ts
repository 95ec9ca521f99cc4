// The slots in Espruino's Storage. Nothing here makes, erases or moves a file: a power cut in those can cost all files.
import { stepperInFlash } from "../../src/hal/espruino-stepper.js";
import { crc32, erasePage, flashAddress, mappedFile } from "../../src/hal/espruino-update.js";
import type { Store } from "../../src/hal/interfaces.js";
import { PAGE, SLOTS_FILE, VERIFIER_AT } from "../../src/transport/update/format.js";
import { JOB_BYTES, verifiesOn } from "../backends/curve25519.js";
import type { SlotsFile } from "./slots.js";

function read(): Uint8Array {
  return mappedFile(SLOTS_FILE);
}

/** The verifier runs where it lies, since an app may have left no stretch of RAM to copy it to. */
function verify(key: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  return verifiesOn(stepperInFlash(flashAddress(read()) + VERIFIER_AT, JOB_BYTES), key, message, signature);
}

export function slotsFile(store: Store): SlotsFile {
  return {
    read_: read,
    write_: (bytes, offset) => store.write(SLOTS_FILE, bytes as Uint8Array, offset),
    erase_(offset, length): boolean {
      const start = flashAddress(read()) + offset;
      if (start == offset || (start | length) % PAGE) return false;
      for (let at = 0; at < length; at += PAGE) erasePage(start + at);
      return true;
    },
    verify_: verify,
    checksum_: crc32,
  };
}
