// Storage as the CPU sees it: at an address, from which native code can run and at which pages can be erased.
import type { Flash } from "../flash.js";
import type { Mapped } from "../native/index.js";
import { offsetOf } from "./storage.js";

/** As on a Puck.js. */
const START = 0x6c000;

export interface MappedFlash extends Mapped {
  /** Records that this copy stands for a file's bytes, and gives it back. It does not follow later writes. */
  lend(name: string, copy: ArrayBuffer): ArrayBuffer;
  /** `require("Flash").erasePage`, for any address in a page of Storage. */
  erasePage(address: number): void;
}

export function mapFlash(flash: Flash): MappedFlash {
  const addresses = new WeakMap<object, number>();
  return {
    region: { address: START, bytes: flash.bytes },
    addressOf: (buffer) => addresses.get(buffer as object),
    lend: (name, copy) => (addresses.set(copy, START + offsetOf(flash, name)!), copy),
    erasePage(address): void {
      if (!Number.isInteger(address)) throw new Error("Address should be an integer");
      const offset = address - START;
      if (offset < 0 || offset >= flash.bytes.length) throw new Error("the simulator has no flash outside Storage");
      flash.erase(offset - (offset % flash.page));
    },
  };
}
