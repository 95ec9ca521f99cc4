// Our aes.h, against node:crypto and FIPS 197, and against tiny-AES-c itself where there is a checkout.
import { execFileSync } from "node:child_process";
import { copyFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { afterAll, afterEach, describe, expect, test } from "vitest";
import { crossCompile, SOURCE, TINY_AES } from "../../../bench/rigs/machines.js";
import { CIPHER_ALONE } from "../../../bench/rigs/programs.js";
import { anyBytes, bytes } from "../../support/bytes.js";
import { compiler, describeWith, need, rounds, SLOW, testWith, tool } from "../../support/needs.js";
import { scratch } from "../../support/scratch.js";
import { upstream } from "../../support/upstream.js";
import { hostCompile, inC, KERNEL_C, SANITIZED } from "./host-c.js";
import { anyCalls, decode, encode, expectedOf, scheduleBytes } from "./tiny-aes-calls.js";

afterEach(() => setImmediate());

const PEER = process.env.TINY_AES ?? upstream("tiny-AES-c");
const OURS = join(TINY_AES, "aes.c");
const WARNINGS = ["-Wall", "-Wextra", "-pedantic", "-Werror"];
const FAST = "-DSENSORSEAL_FAST=1";
const FLASH = "-DSENSORSEAL_FLASH_TABLES=1";

/** FIPS 197, appendix A: each key, and the last column of its schedule. */
const EXPANSIONS = {
  128: ["2b7e151628aed2a6abf7158809cf4f3c", "b6630ca6"],
  192: ["8e73b0f7da0e6452c810f32b809079e562f8ead2522c6b7b", "01002202"],
  256: ["603deb1015ca71be2b73aef0857d77811f352c073b6108d72d9810a30914dff4", "706c631e"],
};

const hostPrograms = new Map();
afterAll(() => hostPrograms.forEach((program) => program.remove()));

/** Gives a function that runs calls in a fresh program. On the host, aes.c is the only file of the library. */
function onHost(bits, folder = TINY_AES) {
  const flags = [...(folder === TINY_AES ? SANITIZED : []), `-DAES${bits}=1`, `-I${folder}`];
  const name = flags.join();
  if (!hostPrograms.has(name)) hostPrograms.set(name, hostCompile("tiny_aes_calls.c", flags, [join(folder, "aes.c")]));
  const program = hostPrograms.get(name);
  return (calls) => {
    const input = calls.map((call) => encode(call, bits));
    const [output, size] = [program.run(Buffer.concat(input)), input[0].length];
    return calls.map((_, i) => decode(output.subarray(size * i, size * (i + 1))));
  };
}

function emulated(bits, cpu, flags) {
  const sources = [...CIPHER_ALONE, OURS, inC("tiny_aes_calls.c"), `-I${TINY_AES}`, `-DAES${bits}=1`];
  const machine = crossCompile(cpu, ["perform"], [...sources, ...flags, "-lgcc"]);
  return (calls) => {
    machine.reset();
    return calls.map((call) => {
      const memory = encode(call, bits);
      const { cycles } = machine.call("perform", memory);
      return { ...decode(memory), cycles };
    });
  };
}

const BUILDS = [
  ...[128, 192, 256].flatMap((bits) => ["host", "m0", "avr"].map((cpu) => ({ bits, cpu, flags: [] }))),
  { bits: 256, cpu: "m0", flags: [FAST, FLASH] },
  // The kernel's own limit on keys does not bind aes.h.
  { bits: 256, cpu: "avr", flags: [FAST, "-DSENSORSEAL_MAX_KEY_BYTES=16"] },
  { bits: 192, cpu: "atmega32u4", flags: [FLASH] },
  { bits: 128, cpu: "atmega2560", flags: [FAST, FLASH, "-flto", "-mrelax"] },
];

describe.each(BUILDS)("AES$bits on $cpu $flags", ({ bits, cpu, flags }) => {
  let built;
  const run = (calls) => (built ??= cpu === "host" ? onHost(bits) : emulated(bits, cpu, flags))(calls);
  const slow = testWith(SLOW, compiler(cpu));

  testWith(compiler(cpu), (cpu !== "host" || bits !== 128) && SLOW)("follows node:crypto from call to call", () => {
    const calls = fc.sample(anyCalls(["writeKeys"]), rounds(10, 25)).flat();
    expect(run(calls)).toMatchObject(expectedOf(calls, bits));
  });

  slow("keeps FIPS 197's schedule in RoundKey, and works from a stored one with no AES_init_ctx", () => {
    const [key, lastColumn] = EXPANSIONS[bits];
    const init = { operation: "initIv", data: bytes(key), offset: 0 };
    const [{ roundKey }] = run([init]);
    expect(roundKey).toMatch(new RegExp(`^${key}.*${lastColumn}$`));
    const blocks = ["ecbDecrypt", "ecbEncrypt"].map((operation) => ({ operation, offset: 1 }));
    const [, ...results] = run([{ operation: "writeKeys", data: bytes(roundKey) }, ...blocks]);
    const [, ...expected] = expectedOf([init, ...blocks], bits);
    expect(results).toMatchObject(expected.map(({ buffer }) => ({ buffer })));
  });

  testWith(
    SLOW,
    compiler(cpu),
    compiler("host"),
    need(PEER, "a checkout of tiny-AES-c"),
  )("leaves the same buffers and context as tiny-AES-c", () => {
    const calls = fc.sample(anyCalls(), cpu === "host" ? 300 : 25).flat();
    expect(run(calls)).toMatchObject(onHost(bits, PEER)(calls));
  });

  if (cpu !== "host") {
    slow("takes the same cycles for every key, IV and message", () => {
      const operations = ["initIv", "ecbEncrypt", "ecbDecrypt", "cbcEncrypt", "cbcDecrypt", "ctr"];
      const inputs = [...fc.sample(anyBytes(48), 4), new Uint8Array(48), new Uint8Array(48).fill(0xff)];
      const timed = run(inputs.flatMap((data) => operations.map((operation) => ({ operation, data }))));
      // The first calls also generate the tables.
      const cycles = timed.slice(operations.length).map((result) => result.cycles);
      expect(cycles.slice(operations.length)).toEqual(cycles.slice(0, -operations.length));
    });
  }
});

function compileAndRun(program, values) {
  const output = join(scratch(), "a");
  execFileSync(program, [`-I${TINY_AES}`, ...values, "-o", output]);
  return execFileSync(output, { encoding: "utf8" });
}

describeWith(
  SLOW,
  compiler("host"),
  tool("g++"),
)("programs for tiny-AES-c", () => {
  const SWITCHES = [0, 1].flatMap((ecb) => [0, 1].flatMap((cbc) => [0, 1].map((ctr) => ({ ecb, cbc, ctr }))));

  test.for(SWITCHES)("ECB=$ecb CBC=$cbc CTR=$ctr decide the functions and the context's size", ({ ecb, cbc, ctr }) => {
    const size = scheduleBytes(128) + (cbc || ctr ? 16 : 0);
    const check = `#include "aes.h"\n_Static_assert(sizeof(struct AES_ctx) == ${size}, "size");\n`;
    const cwd = scratch({ "check.c": check });
    const options = [`-DECB=${ecb}`, `-DCBC=${cbc}`, `-DCTR=${ctr}`, `-I${TINY_AES}`];
    execFileSync("gcc", [...WARNINGS, ...options, "-c", OURS, "check.c"], { cwd });
    const functions = execFileSync("nm", ["aes.o"], { cwd, encoding: "utf8" }).match(/(?<= T _?)\w+/g);
    const expected = [
      "AES_init_ctx",
      ...(cbc || ctr ? ["AES_init_ctx_iv", "AES_ctx_set_iv"] : []),
      ...(ecb ? ["AES_ECB_encrypt", "AES_ECB_decrypt"] : []),
      ...(cbc ? ["AES_CBC_encrypt_buffer", "AES_CBC_decrypt_buffer"] : []),
      ...(ctr ? ["AES_CTR_xcrypt_buffer"] : []),
    ];
    expect(functions.sort()).toEqual(expected.sort());
  });

  test.for([
    { include: '#include "aes.hpp"', language: "c" },
    { include: '#include "aes.h"', language: "c++" },
    { include: 'extern "C" {\n#include "aes.h"\n}', language: "c" },
  ])("C++ may say $include, with aes.c compiled as $language", ({ include, language }) => {
    const main = `${include}\n#include <cstdio>
      int main() {
        AES_ctx ctx = {};
        uint8_t block[AES_BLOCKLEN] = {};
        AES_init_ctx(&ctx, block);
        const AES_ctx copy = ctx;
        AES_ECB_encrypt(&copy, block);
        for (uint8_t byte : block) std::printf("%02x", byte);
      }`;
    const source = join(scratch({ "main.cpp": main }), "main.cpp");
    // The zero block under the zero key, from the first test case of the GCM specification.
    expect(compileAndRun("g++", [...WARNINGS, source, "-x", language, OURS])).toBe("66e94bd4ef8a2c3b884cfa59ca342b2e");
  });

  test("link beside the kernel, whichever tables it has", () => {
    const sources = [inC("tiny_aes_calls.c"), OURS, ...KERNEL_C.filter((file) => /sbox|crypt\.c|key_sch/.test(file))];
    for (const flags of [[], [FLASH]]) expect(compileAndRun("gcc", [...flags, ...sources])).toBe("");
  });

  testWith(need(PEER, "a checkout of tiny-AES-c")).for([128, 192, 256])("its own test passes with AES%i", (bits) => {
    // Beside the originals, #include "aes.h" would find the peer's header.
    const folder = scratch();
    for (const name of ["test.c", "test.cpp"]) copyFileSync(join(PEER, name), join(folder, name));
    for (const [program, name] of [
      ["gcc", "test.c"],
      ["g++", "test.cpp"],
    ]) {
      const output = compileAndRun(program, [`-DAES${bits}=1`, join(folder, name), "-x", "c", OURS]);
      expect(output).toContain(`Testing AES${bits}`);
      expect(output.match(/SUCCESS|FAILURE/g)).toEqual(Array(6).fill("SUCCESS"));
    }
  });
});

test("the sensorseal library puts no header on the include path that another library could have", () => {
  const files = readdirSync(SOURCE, { withFileTypes: true }).flatMap((entry) => (entry.isFile() ? [entry.name] : []));
  expect(files.filter((name) => !/\.[cS]$|^sensorseal\w*\.h$/.test(name))).toEqual([]);
});
