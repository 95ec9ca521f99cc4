// Native code beside tiny-AES-c, AESLib and Espruino's built-in AES, on emulated CPUs.
import { compileAvr } from "../host/toolchain/avr/compile.js";
import { eepromImage } from "../host/toolchain/avr/eeprom.js";
import { createAvrBoard } from "../sim/avr/board.js";
import { createClock } from "../sim/clock.js";
import { engineCommand } from "../sim/engines.js";
import { advertCost, emptyCallCost, sealCosts } from "./native-espruino.js";
import { report, verdict } from "./report.js";
import { haveCompiler, type Cpu } from "./rigs/machines.js";
import { aesLibCost, checkPeers, tinyAesCost, tinyAesCtr, type Peers } from "./rigs/peers.js";
import { avrCtr, cortexM0Ccm, dropInCost, kernelCost, type Cost, type Option } from "./rigs/programs.js";

const BUILDS: Option[][] = [[], ["FLASH_TABLES"], ["FAST"], ["FAST", "FLASH_TABLES"]];

function row(work: string, ours: number, peer?: number, limit?: number): void {
  const figure = (value?: number): string => (value?.toLocaleString("en") ?? "-").padStart(12);
  const verdict = limit === undefined ? "" : ours <= limit ? "  met" : "  MISSED";
  console.log(work.padEnd(66) + figure(ours) + figure(peer) + figure(limit) + verdict);
}

function heading(title: string, peer: string): void {
  console.log(`\n${title.padEnd(66)}${["sensorseal", peer, "at most"].map((name) => name.padStart(12)).join("")}`);
}

function reportCosts(title: string, cpu: Cpu, peers: Record<string, Cost | undefined>): void {
  const ours = (name: string, measure: typeof kernelCost): [string, Cost][] =>
    BUILDS.map((options) => [[name, ...options].join(", "), measure(cpu, options)]);
  const rows = [...ours("sensorseal", kernelCost), ...ours("our aes.h", dropInCost), ...Object.entries(peers)];
  report(
    `${title}: cycles of AES-128, and bytes of a program that does all three`,
    ["Build", "Key schedule", "Forward", "Back", "Flash", "Static RAM"],
    rows.map(([name, cost]) => [name, cost?.schedule, cost?.forward, cost?.back, cost?.flashBytes, cost?.staticBytes]),
  );
}

function benchCortexM0({ tinyAes }: Peers): void {
  reportCosts("Cortex-M0+ (rp2040js)", "m0", { "tiny-AES-c": tinyAes ? tinyAesCost("m0", tinyAes) : undefined });
  const fast = kernelCost("m0", ["FAST"]);
  verdict("FAST, forward", fast.forward, 2000);
  verdict("FAST, back", fast.back, 3500);

  const peer = tinyAes ? tinyAesCtr("m0", tinyAes) : undefined;
  heading("Cortex-M0+, one mode", "tiny-AES-c");
  row("bytes of S-box generator, 3 key sizes, CCM (peer: CTR)", cortexM0Ccm(false).flashBytes, peer?.flashBytes, 843);
  row("the same with FAST", cortexM0Ccm(true).flashBytes, peer?.flashBytes);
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

async function benchAvr({ tinyAes, aesLib }: Peers): Promise<void> {
  const strongest = aesLib ? aesLibCost(aesLib) : undefined;
  reportCosts("ATmega328P (avr8js)", "avr", {
    "tiny-AES-c": tinyAes ? tinyAesCost("avr", tinyAes) : undefined,
    AESLib: strongest,
  });
  heading("ATmega328P, FAST and FLASH_TABLES", "AESLib");
  const fast = kernelCost("avr", ["FAST", "FLASH_TABLES"]);
  row("cycles of the key schedule", fast.schedule, strongest?.schedule, 1500);
  row("cycles of a block forward", fast.forward, strongest?.forward, 2400);
  row("cycles of a block back", fast.back, strongest?.back, 3100);
  row("bytes of flash", fast.flashBytes, strongest?.flashBytes, strongest && strongest.flashBytes - 1);

  const [flash, peer] = [avrCtr(true), tinyAes ? tinyAesCtr("avr", tinyAes) : undefined];
  heading("ATmega328P, whole programs", "tiny-AES-c");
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
    const { builtin, ccmSeal } = await sealCosts(calls);
    row(`12 bytes, ${run} (${calls} calls): ccmSeal`, ccmSeal, builtin, 2 * builtin);
  }
  row("one whole advert, Thumb", await advertCost("PUCKJS", "thumb"));
  row("one whole advert, built-in CCM (Bangle.js 2)", await advertCost("BANGLEJS2", "builtin"));
  row("one whole advert, built-in ECB (Puck.js)", await advertCost("PUCKJS", "builtin"));
  row("one whole advert, portable", await advertCost("PUCKJS", "portable"));
}

/** Prints the native figures, beside each peer whose folder is given. */
export async function benchNative(peers: Peers): Promise<void> {
  checkPeers(peers);
  if (!peers.tinyAes) console.log("\nNo folder was named with --tiny-aes, so tiny-AES-c's figures are empty.");
  if (!peers.aesLib) console.log("\nNo folder was named with --aeslib, so AESLib's figures are empty.");

  if (haveCompiler("m0")) benchCortexM0(peers);
  else console.log("\nSkipped Cortex-M0+: arm-none-eabi-gcc is not installed.");
  if (haveCompiler("avr")) await benchAvr(peers);
  else console.log("\nSkipped ATmega328P: avr-gcc is not installed.");
  if (engineCommand("espruino-arm") && haveCompiler("host")) await benchEspruino();
  else console.log("\nSkipped ARM Espruino: it needs qemu-arm, gcc and ESPRUINO_ARM_BIN.");
}
