// The slots in Espruino's Storage. Nothing here makes, erases or moves a file: a power cut in those can cost all files.
import { view } from "../../src/base/bytes.js";
import { crc32, erasePage, flashAddress, mappedFile, withJobInFlash } from "../../src/hal/espruino-update.js";
import type { Store } from "../../src/hal/interfaces.js";
import { PAGE, SLOTS_FILE, VERIFIER_AT } from "../../src/transport/update/format.js";
import { DONE, JOB_BYTES, PIECE, START_VERIFIER, STEP_VERIFIER } from "../backends/curve25519.js";
import type { SlotsFile } from "./slots.js";

function read(): Uint8Array {
  return mappedFile(SLOTS_FILE);
}

/** The verifier runs where it lies, since an app may have left no stretch of RAM to copy it to. */
function verify(key: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  return withJobInFlash(flashAddress(read()) + VERIFIER_AT, JOB_BYTES, (job, step) => {
    let count;
    job.set(key);
    job.set(signature, 32);
    step(START_VERIFIER);
    for (let at = 0; (count = Math.min(message.length - at, PIECE)); at += count) {
      job.set(view(message, at, count));
      step(count);
    }
    while (!(count = step(STEP_VERIFIER)));
    return count == DONE;
  });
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
