// Native code beside tiny-AES-c and Espruino's built-in AES, on emulated CPUs.
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { packageRoot } from "../host/system/package.js";
import { compileAvr } from "../host/toolchain/avr/compile.js";
import { eepromImage } from "../host/toolchain/avr/eeprom.js";
import { createAvrBoard } from "../sim/avr/board.js";
import { createClock } from "../sim/clock.js";
import { engineCommand } from "../sim/engines.js";
import { advertCost, emptyCallCost, sealCosts } from "./native-espruino.js";
import { crossCompile, haveCompiler } from "./rigs/machines.js";
import { avrCtr, cortexM0Ccm } from "./rigs/programs.js";

interface Peer {
  flashBytes: number;
  ramBytes: number;
  cycles: number;
}

function row(work: string, ours: number, peer?: number, limit?: number): void {
  const figure = (value?: number): string => (value?.toLocaleString("en") ?? "-").padStart(12);
  const verdict = limit === undefined ? "" : ours <= limit ? "  met" : "  MISSED";
  console.log(work.padEnd(66) + figure(ours) + figure(peer) + figure(limit) + verdict);
}

function heading(title: string, peer: string): void {
  console.log(`\n${title.padEnd(66)}${["sensorseal", peer, "at most"].map((name) => name.padStart(12)).join("")}`);
}

/** AES-128 CTR alone for size, with the C library's memcpy left out, and one ECB block for cycles. */
function tinyAes(cpu: "m0" | "avr", folder?: string): Peer | undefined {
  if (!folder) return undefined;
  const headers = join(packageRoot, "bench/rigs/peer");
  const flags = [resolve(folder, "aes.c"), `-I${headers}`, "-ffreestanding", "-nodefaultlibs", "-DCBC=0"];
  const ctr = crossCompile(
    cpu,
    ["AES_init_ctx_iv", "AES_CTR_xcrypt_buffer"],
    [...flags, "-DECB=0", "-Wl,--unresolved-symbols=ignore-all"],
  );
  const ecb = crossCompile(cpu, ["AES_init_ctx", "AES_ECB_encrypt"], [...flags, "-DCTR=0", "-lgcc"]);
  const context = new Uint8Array(192);
  ecb.call("AES_init_ctx", context, new Uint8Array(16));
  const { cycles, stackBytes } = ecb.call("AES_ECB_encrypt", context, new Uint8Array(16));
  return { flashBytes: ctr.flashBytes, ramBytes: ctr.staticBytes + context.length + stackBytes, cycles };
}

function benchCortexM0(folder?: string): void {
  const [small, fast, peer] = [cortexM0Ccm(false), cortexM0Ccm(true), tinyAes("m0", folder)];
  heading("Cortex-M0+ (rp2040js)", "tiny-AES-c");
  row("small: bytes of S-box generator, 3 key sizes, CCM (peer: CTR)", small.flashBytes, peer?.flashBytes, 843);
  row("small: cycles a block", small.cycles, peer?.cycles, 4000);
  row("fast: bytes of the same", fast.flashBytes, peer?.flashBytes);
  row("fast: cycles a block", fast.cycles, peer?.cycles, 2000);
}

async function benchAvrFirmware(tables: "ram" | "flash"): Promise<void> {
  const { hex, flashBytes, ramBytes } = await compileAvr({ tables });
  const clock = createClock();
  const eeprom = eepromImage({ device: 1, keyId: 0, uplinkKey: new Uint8Array(16) });
  const board = createAvrBoard({ hex, eeprom, clock, seed: 1 });
  board.powerOn();
  clock.advance(1000);
  const booted = board.awakeCycles;
  clock.advance(100 * 8192);
  row(`firmware, ${tables} tables: bytes of flash`, flashBytes);
  row(`firmware, ${tables} tables: bytes of static RAM`, ramBytes);
  row(`firmware, ${tables} tables: cycles awake for one reading`, Math.round((board.awakeCycles - booted) / 100));
}

async function benchAvr(folder?: string): Promise<void> {
  const [ram, flash, peer] = [avrCtr(false), avrCtr(true), tinyAes("avr", folder)];
  heading("ATmega328P (avr8js)", "tiny-AES-c");
  row("cycles a block, RAM tables", ram.cycles, peer?.cycles, 3500);
  row("cycles a block, flash tables", flash.cycles, peer?.cycles, 3500);
  row("CTR alone, flash tables: bytes of flash", flash.flashBytes, peer?.flashBytes, 1098);
  row("CTR alone, flash tables: bytes of RAM, with key and stack", flash.ramBytes, peer?.ramBytes, 255);
  await benchAvrFirmware("ram");
  await benchAvrFirmware("flash");
}

async function benchEspruino(): Promise<void> {
  heading("Real Espruino on ARM (qemu-arm), instructions", "built-in");
  row("an empty JavaScript call, for scale", await emptyCallCost());
  // Each flat allocation searches a free list that grows more tangled until the next garbage collection.
  for (const [run, calls] of [["steady state", 1000] as const, ["after a collection", 20] as const]) {
    const { builtin, sealer, ccmSeal } = await sealCosts(calls);
    row(`12 bytes, ${run} (${calls} calls): the beacon's seal`, sealer, builtin, builtin);
    row(`12 bytes, ${run} (${calls} calls): ccmSeal`, ccmSeal, builtin, 2 * builtin);
  }
  row("one whole advert, Thumb", await advertCost("PUCKJS", "thumb"));
  row("one whole advert, built-in CCM (Bangle.js 2)", await advertCost("BANGLEJS2", "builtin"));
  row("one whole advert, built-in ECB (Puck.js)", await advertCost("PUCKJS", "builtin"));
  row("one whole advert, portable", await advertCost("PUCKJS", "portable"));
}

/** Prints the native figures. `tinyAes` is a folder that holds tiny-AES-c's aes.c and aes.h. */
export async function benchNative(options: { tinyAes?: string }): Promise<void> {
  const folder = options.tinyAes;
  if (folder && !existsSync(join(folder, "aes.c"))) throw new Error(`${folder} does not hold tiny-AES-c's aes.c`);
  if (!folder) console.log("\nNo folder of tiny-AES-c was named, so its column is empty.");

  if (haveCompiler("m0")) benchCortexM0(folder);
  else console.log("\nSkipped Cortex-M0+: arm-none-eabi-gcc is not installed.");
  if (haveCompiler("avr")) await benchAvr(folder);
  else console.log("\nSkipped ATmega328P: avr-gcc is not installed.");
  if (engineCommand("espruino-arm") && haveCompiler("host")) await benchEspruino();
  else console.log("\nSkipped ARM Espruino: it needs qemu-arm, gcc and ESPRUINO_ARM_BIN.");
}
