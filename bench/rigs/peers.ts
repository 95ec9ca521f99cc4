// Other AES libraries, measured as ours is, from folders that the caller names.
import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { packageRoot } from "../../host/system/package.js";
import { crossCompile, type Cpu } from "./machines.js";
import { costOf, TINY_AES_STEPS, type Cost, type Steps } from "./programs.js";

/** Checkouts of kokke/tiny-AES-c and DavyLandman/AESLib. */
export interface Peers {
  tinyAes?: string;
  aesLib?: string;
}

export function checkPeers({ tinyAes, aesLib }: Peers): void {
  const lacks = (folder: string | undefined, file: string): boolean => !!folder && !existsSync(join(folder, file));
  if (lacks(tinyAes, "aes.c")) throw new Error(`${tinyAes} does not hold tiny-AES-c's aes.c`);
  if (lacks(aesLib, "AESLib.h")) throw new Error(`${aesLib} does not hold AESLib's AESLib.h`);
}

/** The C library's memcpy is left out, in the peer's favour. */
const tinyAesSource = (folder: string): string[] => [
  resolve(folder, "aes.c"),
  `-I${join(packageRoot, "bench/rigs/peer")}`,
  ...["-ffreestanding", "-nodefaultlibs", "-Wl,--unresolved-symbols=ignore-all"],
];

export const tinyAesCost = (cpu: Cpu, folder: string): Cost => costOf(cpu, TINY_AES_STEPS, tinyAesSource(folder));

/** AES-128 CTR alone. RAM is static data, the context and the stack of one block. */
export function tinyAesCtr(cpu: Cpu, folder: string): { flashBytes: number; ramBytes: number } {
  const flags = [...tinyAesSource(folder), "-DCBC=0"];
  const ctr = crossCompile(cpu, ["AES_init_ctx_iv", "AES_CTR_xcrypt_buffer"], [...flags, "-DECB=0"]);
  const ecb = crossCompile(cpu, ["AES_ECB_encrypt"], [...flags, "-DCTR=0", "-lgcc"]);
  const context = new Uint8Array(192);
  const { stackBytes } = ecb.call("AES_ECB_encrypt", context, new Uint8Array(16));
  return { flashBytes: ctr.flashBytes, ramBytes: ctr.staticBytes + context.length + stackBytes };
}

/** Its assembly, called directly: the functions of AESLib.h would expand the key again for each block. */
const AESLIB_STEPS: Steps = {
  names: ["aes128_init", "aes128_enc", "aes128_dec"],
  schedule: (context, key) => [key, context],
  block: (context, block) => [block, context],
};

export function aesLibCost(folder: string): Cost {
  const sources = readdirSync(folder).filter((name) => name.endsWith(".S"));
  return costOf("avr", AESLIB_STEPS, [...sources.sort().map((name) => resolve(folder, name)), "-nodefaultlibs"]);
}
