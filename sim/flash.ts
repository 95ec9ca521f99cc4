import type { Fuse } from "./fuse.js";
import type { Random } from "./random.js";

/** Thrown out of the write that the power failed in. Firmware can catch it, but its board no longer does anything. */
export class PowerCut extends Error {}

export function createFuse(onBlown: () => void): Fuse {
  const fuse: Fuse = {
    written: 0,
    remaining: Infinity,
    allow(count): number {
      const allowed = Math.min(count, fuse.remaining);
      fuse.remaining -= allowed;
      fuse.written += allowed;
      return allowed;
    },
    blow(): never {
      fuse.remaining = Infinity;
      onBlown();
      throw new PowerCut("power cut");
    },
  };
  return fuse;
}

/** NOR flash: programming only clears bits, and only erasing a whole page sets them. */
export interface Flash {
  readonly bytes: Buffer;
  readonly page: number;
  program(address: number, data: Uint8Array): void;
  erase(address: number): void;
}

export function createFlash(size: number, page: number, fuse: Fuse, random: Random): Flash {
  const bytes = Buffer.alloc(size, 255);
  const someBits = (): number => Math.floor(random() * 256);
  return {
    bytes,
    page,
    program(address, data): void {
      const done = fuse.allow(data.length);
      for (let i = 0; i < done; i++) bytes[address + i] &= data[i];
      if (done === data.length) return;
      bytes[address + done] &= data[done] | someBits();
      fuse.blow();
    },
    erase(address): void {
      const done = fuse.allow(page);
      if (done === page) return void bytes.fill(255, address, address + page);
      // Chips differ, so a torn erase is either a clean front edge or bits rising all over the page.
      if (random() < 0.5) bytes.fill(255, address, address + done);
      else for (let i = 0; i < page; i++) if (random() < done / page) bytes[address + i] |= someBits() | someBits();
      fuse.blow();
    },
  };
}
