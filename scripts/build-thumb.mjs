// Compiles each entry in firmware/native/espruino into firmware/backends/code. With --check, verifies those files instead.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const NATIVE = fileURLToPath(new URL("../firmware/native", import.meta.url));
const CODE = fileURLToPath(new URL("../firmware/backends/code", import.meta.url));
const FLAGS = `-std=c99 -Os -flto -Wall -Wextra -Werror -mcpu=cortex-m0 -mthumb -fPIE -fvisibility=hidden -ffreestanding
  -nostdlib -ffunction-sections -fdata-sections -Wl,--gc-sections -Isrc -Tespruino/blob.ld`.split(/\s+/);
const ENTRIES = readdirSync(join(NATIVE, "espruino"))
  .filter((file) => file.endsWith(".c"))
  .map((file) => file.slice(0, -2));

function tool(name, ...values) {
  return execFileSync(`arm-none-eabi-${name}`, values, { cwd: NATIVE, encoding: "utf8", stdio: "pipe" });
}

/** An entry names the sources and flags that go with it, in a comment that starts "Built with:". */
function builtWith(entry) {
  const words = /\/\* Built with:(.*?)\*\//s.exec(readFileSync(join(NATIVE, entry), "utf8"))?.[1];
  if (!words) throw new Error(`${entry} has no "Built with:" comment`);
  return words.split(/\s+/).filter((word) => word && word !== "*");
}

function compile(name) {
  const entry = `espruino/${name}.c`;
  const folder = mkdtempSync(join(tmpdir(), "sensorseal-"));
  try {
    tool("gcc", ...FLAGS, entry, ...builtWith(entry), "-o", join(folder, "blob.elf"));
    tool("objcopy", "-Obinary", "-j.text", join(folder, "blob.elf"), join(folder, "blob.bin"));
    return readFileSync(join(folder, "blob.bin"));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function render(name, compiler) {
  const blob = compile(name);
  const lines = blob.toString("base64").match(/.{1,108}/g);
  return `// Generated from espruino/${name}.c by scripts/build-thumb.mjs with arm-none-eabi-gcc ${compiler}. Do not edit.

/** ${blob.length} bytes of ARMv6-M code in Base64. It is in a function because Espruino leaves those in flash. */
export function thumbCode(): string {
  return (
${lines.map((line) => `    "${line}"`).join(" +\n")}
  );
}
`;
}

function isCurrent(name, compiler) {
  const target = join(CODE, `${name}.ts`);
  const committed = existsSync(target) ? readFileSync(target, "utf8") : "";
  const code = (file) => file.slice(file.indexOf("/**")).replaceAll("\r", "");
  if (code(committed) === code(render(name, compiler))) return true;
  const earlier = /gcc (\S+)\. /.exec(committed)?.[1];
  console.error(`code/${name}.ts (gcc ${earlier}) is not what firmware/native compiles to here (gcc ${compiler}).`);
  console.error(`To write it again: node scripts/build-thumb.mjs ${name}`);
  return false;
}

function main(words) {
  const chosen = words.filter((word) => word !== "--check");
  if (chosen.some((name) => !ENTRIES.includes(name))) {
    console.error(`usage: node scripts/build-thumb.mjs [--check] [${ENTRIES.join(" | ")}]...`);
    return 2;
  }
  const compiler = tool("gcc", "-dumpversion").trim();
  const names = chosen.length ? chosen : ENTRIES;
  if (words.includes("--check")) return names.filter((name) => !isCurrent(name, compiler)).length ? 1 : 0;
  for (const name of names) writeFileSync(join(CODE, `${name}.ts`), render(name, compiler));
  return 0;
}

try {
  process.exitCode = main(process.argv.slice(2));
} catch (error) {
  const missing = error.code === "ENOENT" && error.syscall.startsWith("spawn");
  console.error(missing ? `${error.path} was not found; on Debian: apt install gcc-arm-none-eabi` : error.message);
  process.exitCode = 1;
}
