// Compiles the C kernel into firmware/backends/thumb-code.ts. With --check, verifies that file instead.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const NATIVE = fileURLToPath(new URL("../firmware/native", import.meta.url));
const TARGET = fileURLToPath(new URL("../firmware/backends/thumb-code.ts", import.meta.url));
const FLAGS = `-std=c99 -Os -flto -Wall -Wextra -Werror -mcpu=cortex-m0 -mthumb -fPIE -fvisibility=hidden -ffreestanding
  -nostdlib -ffunction-sections -fdata-sections -Wl,--gc-sections -Isrc -Tespruino/blob.ld`.split(/\s+/);
const SOURCES = `espruino/entry.c src/ccm.c src/key_schedule.c src/sbox_generate.c src/wipe.c src/key_schedule_thumb.S
  src/encrypt_thumb.S`.split(/\s+/);

function tool(name, ...values) {
  return execFileSync(`arm-none-eabi-${name}`, values, { cwd: NATIVE, encoding: "utf8", stdio: "pipe" });
}

function compile() {
  const folder = mkdtempSync(join(tmpdir(), "sensorseal-"));
  try {
    tool("gcc", ...FLAGS, ...SOURCES, "-o", join(folder, "blob.elf"));
    tool("objcopy", "-Obinary", "-j.text", join(folder, "blob.elf"), join(folder, "blob.bin"));
    return readFileSync(join(folder, "blob.bin"));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function render(blob, compiler) {
  const lines = blob.toString("base64").match(/.{1,108}/g);
  return `// Generated from firmware/native by scripts/build-thumb.mjs with arm-none-eabi-gcc ${compiler}. Do not edit.

/** ${blob.length} bytes of ARMv6-M code in Base64. It is in a function because Espruino leaves those in flash. */
export function thumbCode(): string {
  return (
${lines.map((line) => `    "${line}"`).join(" +\n")}
  );
}
`;
}

function main(options) {
  if (options.some((option) => option !== "--check")) {
    console.error("usage: node scripts/build-thumb.mjs [--check]");
    return 2;
  }
  const compiler = tool("gcc", "-dumpversion").trim();
  const text = render(compile(), compiler);
  if (!options.length) {
    writeFileSync(TARGET, text);
    return 0;
  }
  const committed = readFileSync(TARGET, "utf8");
  const code = (file) => file.slice(file.indexOf("/**")).replaceAll("\r", "");
  if (code(committed) === code(text)) return 0;
  const builtWith = /gcc (\S+)\. /.exec(committed)?.[1];
  console.error(`thumb-code.ts (gcc ${builtWith}) is not what firmware/native compiles to here (gcc ${compiler}).`);
  console.error("To write it again: node scripts/build-thumb.mjs");
  return 1;
}

try {
  process.exitCode = main(process.argv.slice(2));
} catch (error) {
  const missing = error.code === "ENOENT" && error.syscall.startsWith("spawn");
  console.error(missing ? `${error.path} was not found; on Debian: apt install gcc-arm-none-eabi` : error.message);
  process.exitCode = 1;
}
