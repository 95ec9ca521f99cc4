// The kernel's sizes and cycles, which tests hold to budgets and the benchmark prints.
import { crossCompile, KERNEL, STRICT, type Cpu, type Machine } from "./machines.js";

export const FREESTANDING = [...STRICT, "-ffreestanding", "-nodefaultlibs", ...KERNEL];

type Measured = Machine & { aes: Uint8Array; cycles: number; stackBytes: number };

function measure(cpu: Cpu, init: string, roots: string[], flags: string[]): Measured {
  const machine = crossCompile(cpu, [init, ...roots], [...FREESTANDING, ...flags]);
  const aes = new Uint8Array(248);
  const { stackBytes } = machine.call(init, aes, new Uint8Array(16), 16);
  const { cycles } = machine.call("sensorseal_encrypt_block", aes, new Uint8Array(16));
  return { ...machine, aes, cycles, stackBytes };
}

/** The S-box generator, three key sizes, and CCM seal and open. */
export const cortexM0Ccm = (fast: boolean): Measured =>
  measure("m0", "sensorseal_aes_init", ["sensorseal_ccm_seal", "sensorseal_ccm_open"], [`-DSENSORSEAL_FAST=${+fast}`]);

/** AES-128 CTR alone. RAM is static data, the cipher, the counter and the deepest stack. */
export function avrCtr(flashTables: boolean): Measured & { ramBytes: number } {
  const flags = ["-DSENSORSEAL_MAX_KEY_BYTES=16", `-DSENSORSEAL_FLASH_TABLES=${+flashTables}`, "-lgcc"];
  const built = measure("avr", "sensorseal_aes_init_max16", ["sensorseal_ctr"], flags);
  const { stackBytes } = built.call("sensorseal_ctr", built.aes, new Uint8Array(16), new Uint8Array(33), 33);
  const cipherBytes = 2 + 1 + 176;
  return { ...built, ramBytes: built.staticBytes + cipherBytes + 16 + Math.max(stackBytes, built.stackBytes) };
}
