// The kernel's sizes and cycles, which tests hold to budgets and the benchmark prints.
import { basename, join } from "node:path";
import { crossCompile, KERNEL, STRICT, TINY_AES, type Cpu, type Machine } from "./machines.js";

export const FREESTANDING = [...STRICT, "-ffreestanding", "-nodefaultlibs", ...KERNEL];

/** The same with only the block cipher's files, which is quicker to compile. */
export const CIPHER_ALONE = FREESTANDING.filter(
  (value) => !KERNEL.includes(value) || /^(encrypt|decrypt|key_schedule|sbox|wipe)/.test(basename(value)),
);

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

/** Cycles of AES-128's three steps, and the size of a program that does all three. */
export type Cost = Record<"schedule" | "forward" | "back" | "flashBytes" | "staticBytes", number>;

/** A library's functions for the three steps, and how each takes its arguments. */
export interface Steps {
  names: [schedule: string, forward: string, back: string];
  schedule(context: Uint8Array, key: Uint8Array): (Uint8Array | number)[];
  block(context: Uint8Array, block: Uint8Array): Uint8Array[];
}

/** FIPS 197, C.1. */
const [KEY, PLAIN, SECRET] = [
  "000102030405060708090a0b0c0d0e0f",
  "00112233445566778899aabbccddeeff",
  "69c4e0d86a7b0430d8cdb78070b4c55a",
].map((text) => Buffer.from(text, "hex"));

export function costOf(cpu: Cpu, steps: Steps, values: string[]): Cost {
  const { call, flashBytes, staticBytes } = crossCompile(cpu, steps.names, [...values, "-lgcc"]);
  const [context, block] = [new Uint8Array(248), Uint8Array.from(PLAIN)];
  function apply(name: string, expected: Buffer): number {
    const { cycles } = call(name, ...steps.block(context, block));
    if (!expected.equals(block)) throw new Error(`${name} gave the wrong block`);
    return cycles;
  }
  const run = (): Cost => ({
    schedule: call(steps.names[0], ...steps.schedule(context, KEY)).cycles,
    forward: apply(steps.names[1], SECRET),
    back: apply(steps.names[2], PLAIN),
    flashBytes,
    staticBytes,
  });
  run(); // The first run also generates the tables.
  return run();
}

const KERNEL_STEPS: Steps = {
  names: ["sensorseal_aes_init", "sensorseal_encrypt_block", "sensorseal_decrypt_block"],
  schedule: (context, key) => [context, key, key.length],
  block: (context, block) => [context, block],
};

export const TINY_AES_STEPS: Steps = {
  ...KERNEL_STEPS,
  names: ["AES_init_ctx", "AES_ECB_encrypt", "AES_ECB_decrypt"],
  schedule: (context, key) => [context, key],
};

export type Option = "FAST" | "FLASH_TABLES";
const defining = (options: Option[]): string[] => options.map((name) => `-DSENSORSEAL_${name}=1`);

export const kernelCost = (cpu: Cpu, options: Option[]): Cost =>
  costOf(cpu, KERNEL_STEPS, [...CIPHER_ALONE, ...defining(options)]);

/** The same through our aes.h. */
export const dropInCost = (cpu: Cpu, options: Option[]): Cost =>
  costOf(cpu, TINY_AES_STEPS, [...CIPHER_ALONE, join(TINY_AES, "aes.c"), ...defining(options)]);
