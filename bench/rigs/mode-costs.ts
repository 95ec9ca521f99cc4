// Counts the instructions of calls to a mode, in real 32-bit ARM Espruino and in the Puck.js image.
import { createCipheriv } from "node:crypto";
import { instructions } from "../native-espruino.js";
import { startPuck } from "./puck/index.js";
import { mark } from "./puck/reports.js";

/** A way to get AES: a module, or none for Espruino's own. `expand` is the export that makes its cipher, if any. */
export interface Choice {
  code?: string;
  expand?: string | false;
}

export interface Call {
  /** An expression in `m`, the cipher `c`, its key `k`, the IV `v`, the nonce `n` and the data `d`, which are all zeros. */
  call: string;
  bytes: number;
  /** The sum of the result's bytes, so that an error is never counted as a fast run. */
  sum?: number;
}

export const SHORT = 64;
export const LONG = 1024;
/** The most that native CBC may cost at each length, as a multiple of the built-in. */
export const TARGETS = [6, 6, 3.5, 3.5];

/** Instructions, and their time at 64 MHz and 1.5 cycles each. */
export function withTime(count: number): string {
  return `${count.toLocaleString("en")} (${+((count * 1.5) / 64_000).toPrecision(2)} ms)`;
}

function cbcSum(bytes: number): number {
  const cipher = createCipheriv("aes-256-cbc", Buffer.alloc(32), Buffer.alloc(16));
  return cipher.update(Buffer.alloc(bytes)).reduce((sum, byte) => sum + byte);
}

/** AES-256-CBC, forward and then back, at each length. */
export function cbcCalls({ code }: Choice, lengths = [SHORT, LONG]): Call[] {
  return lengths.flatMap((bytes) => [
    { call: code ? "m.cbcEncrypt(c,v,d)" : "AES.encrypt(d,k,{iv:v})", bytes, sum: cbcSum(bytes) },
    { call: code ? "m.cbcDecrypt(c,v,d)" : "AES.decrypt(d,k,{iv:v})", bytes },
  ]);
}

function setupOf({ code, expand = "aes" }: Choice): string {
  const inputs = "var r,d,k=new Uint8Array(32),v=new Uint8Array(16),n=new Uint8Array(12);";
  const cipher = expand ? `,c=m.${expand}(k)` : "";
  return code ? `${inputs}var m=require("m")${cipher};` : inputs;
}

function checkOf({ call, sum }: Call): string {
  return sum ? `E.sum(new Uint8Array(${call}))==${sum}` : `!!${call}`;
}

/** This build's flash is a slow file, where most boards map theirs, so the module is run from RAM. */
export async function armCosts(choice: Choice, calls: Call[], times: number): Promise<number[]> {
  const cached = choice.code ? `Modules.addCached("m",E.toFlatString(require("Storage").read("code")));` : "";
  const costs = [];
  for (const one of calls) {
    const setup = `${cached}${setupOf(choice)}d=new Uint8Array(${one.bytes})`;
    const files = choice.code ? { code: choice.code } : undefined;
    // QEMU translates a page of code again at each write to data on it, so long messages are slow to count.
    const count = one.bytes > SHORT ? 2 : times;
    costs.push(await instructions({ setup, statement: one.call, check: checkOf(one), calls: count, files }));
  }
  return costs;
}

/** The mean from a garbage collection on, less the same loop with nothing in it, and less interrupts. */
export function puckCosts(elf: string, choice: Choice, calls: Call[], times: number): number[] {
  const loop = (body: string): string =>
    `(function(){var i;process.memory();${mark(1)}for(i=0;i<${times};i++){${body}}${mark(1)}})();`;
  const runs = calls.map((one) => `d=new Uint8Array(${one.bytes});if(${checkOf(one)})${loop(one.call)}`);
  const program = `${setupOf(choice)}${loop("")}${runs.join("")}${mark(2)}`;
  const puck = startPuck(elf, { files: { ".bootcde": program, ...(choice.code && { m: choice.code }) } });
  try {
    for (let seconds = 0; seconds < 120 && puck.reports("mark").at(-1)?.label !== 2; seconds++) puck.advance(1000);
    const counts = puck.reports("mark").map(({ instructions, inHandlers }) => instructions - inHandlers);
    if (counts.length !== 2 * calls.length + 3) throw new Error(`one of these went wrong: ${program}`);
    const span = (index: number): number => counts[2 * index + 1] - counts[2 * index];
    return calls.map((_, index) => Math.round((span(index + 1) - span(0)) / times));
  } finally {
    puck.close();
  }
}
