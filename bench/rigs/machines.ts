// Compiles C for a Cortex-M0+ or an AVR, and calls its functions on an emulator.
import { avrInstruction, CPU } from "avr8js";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packageRoot } from "../../host/system/package.js";
import { callThumb } from "../../sim/native/cortex-m0.js";

export const SOURCE = join(packageRoot, "firmware/native/src");
export const KERNEL = readdirSync(SOURCE)
  .filter((name) => /\.[cS]$/.test(name))
  .sort()
  .map((name) => join(SOURCE, name));
export const TINY_AES = join(packageRoot, "firmware/native/tiny-aes");
export const STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Werror", `-I${SOURCE}`];

const CROSS = ["-Os", "-ffunction-sections", "-fdata-sections", "-nostartfiles", "-Wl,--gc-sections"];
const TOOLCHAINS = {
  m0: { prefix: "arm-none-eabi-", flags: ["-mcpu=cortex-m0", "-mthumb", "-Wl,-Ttext=0x10000000,-Tbss=0x20000000"] },
  avr: { prefix: "avr-", flags: ["-mmcu=atmega328p"] },
  atmega32u4: { prefix: "avr-", flags: ["-mmcu=atmega32u4"] },
  atmega2560: { prefix: "avr-", flags: ["-mmcu=atmega2560"] },
};
const AVR_MEMORY = {
  avr: { flashWords: 0x4000, ramStart: 0x100, ramBytes: 2048 },
  atmega32u4: { flashWords: 0x4000, ramStart: 0x100, ramBytes: 2560 },
  atmega2560: { flashWords: 0x20000, ramStart: 0x200, ramBytes: 8192 },
};

export type Cpu = keyof typeof TOOLCHAINS;
type Value = number | Uint8Array;
type Call = Record<"value" | "cycles" | "instructions" | "stackBytes", number>;
type Caller = (name: string, values: Value[]) => Call;
type Linked = { image: Buffer; symbols: Record<string, number> } & Record<"text" | "data" | "bss", number>;

export interface Machine {
  flashBytes: number;
  staticBytes: number;
  call(name: string, ...values: Value[]): Call;
  /** Puts memory back as it was before the first call. */
  reset(): void;
}

const installed = (program: string): boolean => !spawnSync(program, ["--version"]).error;
export const haveCompiler = (cpu: Cpu | "host"): boolean =>
  installed(cpu === "host" ? "gcc" : `${TOOLCHAINS[cpu].prefix}gcc`);

function inFolder<T>(task: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), "sensorseal-"));
  try {
    return task(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Links just what `roots` need. Sizes are those of the linked program. */
function link(cpu: Cpu, roots: string[], values: string[]): Linked {
  const { prefix, flags } = TOOLCHAINS[cpu];
  return inFolder((folder) => {
    const tool = (name: string, ...rest: string[]): string =>
      execFileSync(prefix + name, rest, { cwd: folder, encoding: "utf8", stdio: "pipe" });
    tool("gcc", ...CROSS, ...flags, `-Wl,-e,${roots[0]}`, ...roots.map((root) => `-Wl,-u,${root}`), ...values, "-oa");
    tool("objcopy", "-Obinary", "-j.text", "-j.rodata", "-j.data", "a", "image");
    const [text, data, bss] = tool("size", "a").split("\n")[1].trim().split(/\s+/).map(Number);
    const lines = [...tool("nm", "a").matchAll(/^(\w+) \w (\S+)$/gm)];
    const symbols = Object.fromEntries(lines.map(([, address, name]) => [name, parseInt(address, 16)]));
    return { image: readFileSync(join(folder, "image")), symbols, text, data, bss };
  });
}

function cortexM0({ image, symbols, bss }: Linked, stackBytes?: number): Caller {
  const memory = [
    { address: 0x10000000, bytes: image },
    { address: 0x20000000, bytes: new Uint8Array(bss) },
  ];
  return (name, values) => {
    const lent: { address: number; bytes: Uint8Array }[] = [];
    const lend = (bytes: Uint8Array): number =>
      lent[lent.push({ address: 0x21000000 + 0x100000 * lent.length, bytes }) - 1].address;
    const registers = values.map((value) => (typeof value === "number" ? value : lend(value)));
    return callThumb([...memory, ...lent], symbols[name] | 1, registers, stackBytes);
  };
}

const AVR_PRESERVED = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 28, 29];

function avr(chip: keyof typeof AVR_MEMORY, { image, symbols, text, data, bss }: Linked): Caller {
  const { flashWords, ramStart, ramBytes } = AVR_MEMORY[chip];
  const cpu = new CPU(new Uint16Array(flashWords), ramStart - 0x100 + ramBytes);
  const [returnTo, addressBytes] = [flashWords - 1, cpu.pc22Bits ? 3 : 2];
  cpu.progBytes.set(image);
  cpu.data.set(image.subarray(text), ramStart);
  const top = cpu.data.length - 1;
  return (name, values) => {
    for (const register of AVR_PRESERVED) cpu.data[register] = register;
    let free = ramStart + data + bss;
    const words = values.map((value) => {
      if (typeof value === "number") return value;
      cpu.data.set(value, free);
      return (free += value.length) - value.length;
    });
    words.forEach((word, i) => cpu.dataView.setUint16(24 - 2 * i, word, true));
    const preserved = () => AVR_PRESERVED.map((register) => cpu.data[register]).join();
    const before = preserved();
    cpu.dataView.setUint32(top - 3, returnTo);
    Object.assign(cpu, { SP: top - addressBytes, pc: symbols[name] / 2, cycles: 0 });

    let lowest = top;
    let instructions = 0;
    for (; cpu.pc !== returnTo; instructions++) {
      // A frame is made by writing the pointer's high byte and then its low, so it is read only at pushes and calls.
      const pointer = cpu.SP;
      avrInstruction(cpu);
      if (pointer > cpu.SP && pointer - cpu.SP <= addressBytes) lowest = Math.min(lowest, cpu.SP);
      if (cpu.cycles > 1e8) throw new Error(`${name} does not return`);
    }
    if (lowest < free) throw new Error("the stack ran into the data");
    if (preserved() !== before || cpu.data[1]) throw new Error(`${name} changed its caller's registers`);
    values.forEach(
      (value, i) => typeof value === "number" || value.set(cpu.data.subarray(words[i]).slice(0, value.length)),
    );
    return { value: cpu.data[24], cycles: cpu.cycles, instructions, stackBytes: top - lowest };
  };
}

/** `call(name, ...values)` passes a number as it is, and an array by its address. */
export function crossCompile(cpu: Cpu, roots: string[], values: string[], stackBytes?: number): Machine {
  const program = link(cpu, roots, values);
  const start = (): Caller => (cpu === "m0" ? cortexM0(program, stackBytes) : avr(cpu, program));
  let call = start();
  return {
    flashBytes: program.text + program.data,
    staticBytes: program.data + program.bss,
    call: (name, ...rest) => call(name, rest),
    reset: () => void (call = start()),
  };
}
