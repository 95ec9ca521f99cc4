// Compiles each entry in firmware/native/espruino into a blob in firmware/backends/code, and into sections that the
// bundler can link. With --check, verifies those files instead.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, parse } from "node:path";
import { fileURLToPath } from "node:url";
import { sectionsOf } from "./elf-sections.mjs";

const NATIVE = fileURLToPath(new URL("../firmware/native", import.meta.url));
const CODE = fileURLToPath(new URL("../firmware/backends/code", import.meta.url));
const FLAGS = `-std=c99 -Os -Wall -Wextra -Werror -mcpu=cortex-m0 -mthumb -fPIE -fvisibility=hidden -ffreestanding
  -nostdlib -ffunction-sections -fdata-sections -Isrc`.split(/\s+/);
const AS_BLOB = ["-flto", "-Wl,--gc-sections", "-Tespruino/blob.ld"];
const AS_SECTIONS = ["-fno-jump-tables", "-includeespruino/hidden.h", "-r", "-Wl,--unique"];
const ENTRIES = readdirSync(join(NATIVE, "espruino"))
  .filter((file) => file.endsWith(".c"))
  .map((file) => file.slice(0, -2));

/** These are loaded for each call, beside a running app, and so in pieces of this many bytes. */
const STEPPED = ["curve25519", "ed25519", "x25519"];
const PIECE = 324;

function tool(name, ...values) {
  return execFileSync(`arm-none-eabi-${name}`, values, { cwd: NATIVE, encoding: "utf8", stdio: "pipe" });
}

/**
 * An entry names the sources and flags that go with it, in a comment that starts "Built with:", or "Linked with:" if it
 * is never a blob by itself.
 */
function recipeOf(name) {
  const entry = `espruino/${name}.c`;
  const [, verb, words] = /\/\* (Built|Linked) with:(.*?)\*\//s.exec(readFileSync(join(NATIVE, entry), "utf8")) ?? [];
  if (!words) throw new Error(`${entry} has no "Built with:" comment`);
  return { isBlob: verb === "Built", inputs: [entry, ...words.split(/\s+/).filter((word) => word && word !== "*")] };
}

function compile({ inputs }, flags) {
  const folder = mkdtempSync(join(tmpdir(), "sensorseal-"));
  const output = join(folder, "output");
  try {
    tool("gcc", ...FLAGS, ...flags, ...inputs, "-o", output);
    if (flags === AS_BLOB) tool("objcopy", "-Obinary", "-j.text", output);
    return readFileSync(output);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function literal(bytes) {
  const lines = bytes.toString("base64").match(/.{1,108}/g);
  return lines.map((line) => `    "${line}"`).join(" +\n");
}

function wholeCode(blob) {
  return `/** ${blob.length} bytes of ARMv6-M code in Base64. It is in a function because Espruino leaves those in flash. */
export function thumbCode(): string {
  return (
${literal(blob)}
  );
}
`;
}

function codeInPieces(blob) {
  const offsets = Array.from({ length: Math.ceil(blob.length / PIECE) }, (_, index) => index * PIECE);
  return `import type { CodeInPieces } from "../../../src/hal/espruino-stepper.js";

/** ${blob.length} bytes of ARMv6-M code in Base64. */
// prettier-ignore
export const thumbCode: CodeInPieces = (roomFor) => {
  const put = roomFor(${blob.length});
${offsets.map((at) => `  put(${at},\n${literal(blob.subarray(at, at + PIECE))});`).join("\n")}
};
`;
}

function blobModule(name, blob, compiler) {
  return `// Generated from espruino/${name}.c by scripts/build-thumb.mjs with arm-none-eabi-gcc ${compiler}. Do not edit.

${STEPPED.includes(name) ? codeInPieces(blob) : wholeCode(blob)}`;
}

/** The path and text of each file that is made from an entry. */
function render(name, compiler) {
  const recipe = recipeOf(name);
  const sections = {
    generated: `by scripts/build-thumb.mjs with arm-none-eabi-gcc ${compiler}. Do not edit.`,
    ...sectionsOf(compile(recipe, AS_SECTIONS)),
  };
  return [
    [join(NATIVE, "espruino", "sections", `${name}.json`), `${JSON.stringify(sections, undefined, 2)}\n`],
    ...(recipe.isBlob ? [[join(CODE, `${name}.ts`), blobModule(name, compile(recipe, AS_BLOB), compiler)]] : []),
  ];
}

function isCurrent([path, text], compiler) {
  const committed = existsSync(path) ? readFileSync(path, "utf8") : "";
  const code = (file) => file.slice(file.indexOf("Do not edit")).replaceAll("\r", "");
  if (code(committed) === code(text)) return true;
  const earlier = /gcc (\S+)\. /.exec(committed)?.[1];
  console.error(`${basename(path)} (gcc ${earlier}) is not what firmware/native compiles to here (gcc ${compiler}).`);
  console.error(`To write it again: node scripts/build-thumb.mjs ${parse(path).name}`);
  return false;
}

function main(words) {
  const chosen = words.filter((word) => word !== "--check");
  if (chosen.some((name) => !ENTRIES.includes(name))) {
    console.error(`usage: node scripts/build-thumb.mjs [--check] [${ENTRIES.join(" | ")}]...`);
    return 2;
  }
  const compiler = tool("gcc", "-dumpversion").trim();
  const files = (chosen.length ? chosen : ENTRIES).flatMap((name) => render(name, compiler));
  if (words.includes("--check")) return files.filter((file) => !isCurrent(file, compiler)).length ? 1 : 0;
  for (const [path, text] of files) writeFileSync(path, text);
  return 0;
}

try {
  process.exitCode = main(process.argv.slice(2));
} catch (error) {
  const missing = error.code === "ENOENT" && error.syscall.startsWith("spawn");
  console.error(missing ? `${error.path} was not found; on Debian: apt install gcc-arm-none-eabi` : error.message);
  process.exitCode = 1;
}
