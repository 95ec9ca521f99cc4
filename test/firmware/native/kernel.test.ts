// The C kernel in each of its builds: on the host under sanitizers, and on emulated CPUs.
import { createCipheriv } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { afterAll, afterEach, beforeAll, describe, expect } from "vitest";
import { eachVector } from "../../../firmware/conformance/vectors.js";
import { anyBytes, anyKey, bytes, hex, K, M, P, S, S_COUNTER } from "../../support/bytes.js";
import { ccmCases, nistCases, vectorFiles, VECTORS } from "../../support/vectors.js";
import { FREESTANDING } from "../../../bench/rigs/programs.js";
import { crossCompile } from "../../../bench/rigs/machines.js";
import { hostCompile, inC, SANITIZED } from "./host-c.js";
import { anyMessage, nodeSeal } from "./support.js";
import { compiler, SLOW, testWith } from "../../support/needs.js";

// Emulation never yields, and the runner gives up on a worker that it has not heard from for a minute.
afterEach(() => setImmediate());

const OPERATIONS = ["ecbEncrypt", "ecbDecrypt", "cbcEncrypt", "cbcDecrypt", "ctr", "ccmSeal", "ccmOpen", "bthomeSeal"];
const STATUSES = ["ok", "key", "nonce", "tag", "length", "auth"];
const zeros = (length) => "00".repeat(length);

/** A job for c/job.c. Its fields are hex. */
function encode({ mode, key, nonce = "", aad = "", data, tagLength = 0 }) {
  const header = Buffer.from([OPERATIONS.indexOf(mode), key.length / 2, nonce.length / 2, tagLength, 0, 0, 0, 0, 0, 0]);
  header.writeUIntLE(aad.length / 2, 4, 3);
  header.writeUIntLE(data.length / 2, 7, 3);
  const room = { ccmSeal: tagLength, bthomeSeal: 9 }[mode] ?? 0;
  return {
    bytes: Buffer.concat([header, bytes(key + nonce + aad + data + zeros(room))]),
    size: data.length / 2 + room,
  };
}

function decode(job, status, data) {
  const text = status
    ? `!${STATUSES[status]}`
    : hex(data.subarray(0, data.length - (job.mode === "ccmOpen" ? job.tagLength : 0)));
  return { text, data: hex(data) };
}

function onHost(flags) {
  const program = hostCompile("job.c", [...SANITIZED, ...flags]);
  function run(jobs) {
    const encoded = jobs.map(encode);
    const output = program.run(Buffer.concat(encoded.map((job) => job.bytes)));
    let at = 0;
    return encoded.map(({ size }, i) => decode(jobs[i], output[at], output.subarray(at + 1, (at += size + 1))));
  }
  return { run, remove: program.remove };
}

function emulated(cpu, flags) {
  const [roots, crowd] = cpu === "m0" ? [[], []] : [["crowd_ram", "crowd_flash"], [inC("crowd.c")]];
  const machine = crossCompile(
    cpu,
    ["run_job", ...roots],
    [...crowd, ...FREESTANDING, inC("job.c"), ...flags, "-lgcc"],
  );
  function runOne(job) {
    const { bytes: memory, size } = encode(job);
    const { value, cycles, instructions } = machine.call("run_job", memory);
    return { ...decode(job, value, memory.subarray(memory.length - size)), cycles, instructions };
  }
  return { run: (jobs) => jobs.map(runOne) };
}

function conformanceJobs() {
  const jobs = [];
  eachVector(({ forward, inverse, key, before = [], after = [], input, output }) => {
    if (!OPERATIONS.includes(forward)) return;
    const shared = { key, nonce: before[0], tagLength: after[0], aad: after[1] };
    jobs.push({ ...shared, mode: forward, data: input, expected: output });
    jobs.push({ ...shared, mode: inverse, data: output, expected: input });
  });
  return jobs;
}

const nistCcmJobs = () =>
  vectorFiles("nist-ccm", /rsp$/)
    .flatMap(ccmCases)
    .flatMap(({ payload, sealed, ...shared }) => [
      { ...shared, mode: "ccmOpen", data: sealed, expected: payload ?? "!auth" },
      ...(payload === undefined ? [] : [{ ...shared, mode: "ccmSeal", data: payload, expected: sealed }]),
    ]);

const nistCbcJobs = () =>
  vectorFiles("nist-aes", /^CBC(?!MCT)/)
    .flatMap(nistCases)
    .map(({ KEY: key, IV: nonce, PLAINTEXT: plain, CIPHERTEXT: secret, DECRYPT }) =>
      DECRYPT
        ? { mode: "cbcDecrypt", key, nonce, data: secret, expected: plain }
        : { mode: "cbcEncrypt", key, nonce, data: plain, expected: secret },
    );

function sealJob({ key, nonce, data, tagLength, aad = new Uint8Array(0) }) {
  const expected = hex(nodeSeal(key, nonce, data, tagLength, aad));
  return { mode: "ccmSeal", key: hex(key), nonce: hex(nonce), aad: hex(aad), data: hex(data), tagLength, expected };
}

function ctrJob([key, iv, data]) {
  const expected = hex(createCipheriv(`aes-${key.length * 8}-ctr`, key, iv).update(data));
  return { mode: "ctr", key: hex(key), nonce: hex(iv), data: hex(data), expected };
}

function bthomeJob(counter, data, expected, key = K) {
  const nonce = M.replaceAll(":", "") + hex(new Uint8Array(Uint32Array.of(counter).buffer));
  return { mode: "bthomeSeal", key, nonce, data, expected };
}

const FLASH = "-DSENSORSEAL_FLASH_TABLES=1";
const PORTABLE = "-DSENSORSEAL_PORTABLE=1";
const FAST = "-DSENSORSEAL_FAST=1";

// Arduino builds with -flto, and with -mrelax for the ATmega2560.
const BUILDS = [
  { name: "host", cpu: "host", flags: [] },
  { name: "host, flash tables", cpu: "host", flags: [FLASH] },
  { name: "Cortex-M0+, small", cpu: "m0", flags: [] },
  { name: "Cortex-M0+, fast", cpu: "m0", flags: [FAST] },
  { name: "Cortex-M0+, fast, flash tables", cpu: "m0", flags: [FAST, FLASH] },
  { name: "Cortex-M0+, C rounds", cpu: "m0", flags: [PORTABLE] },
  { name: "ATmega328P", cpu: "avr", flags: [] },
  { name: "ATmega328P, flash tables", cpu: "avr", flags: [FLASH] },
  { name: "ATmega328P, fast", cpu: "avr", flags: [FAST] },
  { name: "ATmega328P, fast, flash tables", cpu: "avr", flags: [FAST, FLASH] },
  { name: "ATmega328P, C rounds", cpu: "avr", flags: [PORTABLE, FLASH] },
  { name: "ATmega32U4", cpu: "atmega32u4", flags: [] },
  { name: "ATmega32U4, fast, flash tables", cpu: "atmega32u4", flags: [FAST, FLASH, "-flto"] },
  { name: "ATmega2560, flash tables", cpu: "atmega2560", flags: [FLASH, "-mrelax"] },
  { name: "ATmega2560, fast", cpu: "atmega2560", flags: [FAST, "-flto", "-mrelax"] },
];

describe.each(BUILDS)("$name", ({ name, cpu, flags }) => {
  const needs = [compiler(cpu), !["Cortex-M0+, small", "ATmega328P"].includes(name) && SLOW];
  const built = testWith(...needs);
  let kernel;
  beforeAll(() => {
    if (!needs.some(Boolean)) kernel = cpu === "host" ? onHost(flags) : emulated(cpu, flags);
  });
  afterAll(() => kernel?.remove?.());

  function check(jobs, atLeast = 1) {
    expect(jobs.length).toBeGreaterThanOrEqual(atLeast);
    expect(kernel.run(jobs).map(({ text }) => text)).toEqual(jobs.map(({ expected }) => expected));
  }

  async function checkInBatches(jobs, atLeast) {
    expect(jobs.length).toBeGreaterThanOrEqual(atLeast);
    const size = cpu === "host" ? jobs.length : 200;
    for (let at = 0; at < jobs.length; at += size) {
      check(jobs.slice(at, at + size));
      await setImmediate();
    }
  }

  built("passes the conformance suite", () => check(conformanceJobs(), 40));

  const withVectors = testWith(SLOW, compiler(cpu), VECTORS);
  withVectors("passes NIST's CBC known answers", () => checkInBatches(nistCbcJobs(), 2000));
  // The C rounds are slow to emulate, and meet these longer files on the host.
  if (!flags.includes(PORTABLE)) withVectors("passes NIST's CCM cases", () => checkInBatches(nistCcmJobs(), 1000));

  built("agrees with node:crypto on CCM, and on CTR across every carry", () => {
    const carrying = fc.nat(16).map((kept) => new Uint8Array(16).fill(0x12).fill(0xff, kept));
    const sealing = fc.sample(anyMessage, 40).map(sealJob);
    const opening = sealing.map((job) => ({ ...job, mode: "ccmOpen", data: job.expected, expected: job.data }));
    check([...sealing, ...opening, ...fc.sample(fc.tuple(anyKey, carrying, anyBytes(0, 70)), 40).map(ctrJob)]);
  });

  built("makes BTHome's packets, across the counter's 8- and 16-bit carries", () => {
    const counting = hex(Uint8Array.from({ length: 16 }, (_, i) => i));
    const nonce = "5448e68f80a5d2fc4101000000";
    check([
      bthomeJob(S_COUNTER, P, S),
      bthomeJob(255, P, "4142e81ba63449ff0000001fac7930"),
      bthomeJob(256, P, "4124ee49882c89000100003abc36d5"),
      bthomeJob(65535, P, "41addb8cdd2ce4ffff00006d747d7a"),
      bthomeJob(65536, P, "4132f2a05c190100000100bc97b31e"),
      bthomeJob(100, zeros(16), "!length"),
      bthomeJob(100, zeros(1), "!length"),
      bthomeJob(100, P, "!key", zeros(32)),
      {
        mode: "ccmSeal",
        key: K,
        nonce,
        data: counting,
        tagLength: 4,
        expected: "0539b23bdca3d6f08f75d67df916ca1c02f0b152",
      },
    ]);
  });

  built("refuses wrong lengths and leaves the data alone", () => {
    const good = { mode: "ccmSeal", key: K, nonce: zeros(13), data: "ab".repeat(17), tagLength: 8 };
    const jobs = [
      ...[0, 8, 15, 17, 40].map((length) => ({ ...good, key: zeros(length), expected: "!key" })),
      ...[0, 6, 14, 255].map((length) => ({ ...good, nonce: zeros(length), expected: "!nonce" })),
      ...[0, 2, 5, 18].map((tagLength) => ({ ...good, tagLength, expected: "!tag" })),
      ...OPERATIONS.slice(0, 4).map((mode) => ({ ...good, mode, nonce: zeros(16), expected: "!length" })),
      { ...good, mode: "ccmOpen", data: "ab".repeat(7), expected: "!auth" },
    ];
    check(jobs);
    for (const { data } of kernel.run(jobs)) expect(data).toMatch(/^(ab)+(00)*$/);
  });

  built("wipes what it decrypted from a forged message", () => {
    const job = { mode: "ccmOpen", key: K, nonce: zeros(13), data: "ab".repeat(28), tagLength: 8 };
    expect(kernel.run([job])[0]).toMatchObject({ text: "!auth", data: zeros(20) + "ab".repeat(8) });
  });

  if (cpu === "host") {
    built("takes both long forms of associated data, and the longest message of a 13-byte nonce", () => {
      const filled = (length) => new Uint8Array(length).fill(7);
      const message = { key: filled(16), nonce: filled(13), data: filled(5), tagLength: 4 };
      const longest = sealJob({ ...message, data: filled(65_535) });
      const long = [0xfeff, 0xff00, 0x10001].map((length) => sealJob({ ...message, aad: filled(length) }));
      check([...long, longest, { ...longest, data: zeros(65_536), expected: "!length" }]);
    });
  } else {
    built.each(OPERATIONS.slice(0, 7))("%s takes the same cycles for every key and message", (mode) => {
      for (const keyLength of [16, 24, 32]) {
        const ccm = mode.startsWith("ccm");
        const inputs = fc.tuple(anyBytes(keyLength), anyBytes(ccm ? 13 : 16), anyBytes(5), anyBytes(32));
        const jobs = fc.sample(inputs, 6).map((values) => values.map(hex));
        for (const fill of ["00", "ff"]) jobs.push(jobs[0].map((field) => fill.repeat(field.length / 2)));
        const results = kernel.run(
          jobs.map(([key, nonce, aad, data]) => ({ mode, key, nonce, aad, data, tagLength: 8 })),
        );
        expect(new Set(results.map(({ cycles, instructions }) => `${cycles} ${instructions}`)).size).toBe(1);
      }
    });

    built("takes the same cycles whichever byte of a tag is wrong", () => {
      const job = sealJob({ key: bytes(K), nonce: new Uint8Array(13), data: new Uint8Array(0), tagLength: 16 });
      const spoil = (at) => hex(bytes(job.expected).map((byte, i) => (i === at ? ~byte : byte)));
      const results = kernel.run([0, 7, 15].map((at) => ({ ...job, mode: "ccmOpen", data: spoil(at) })));
      expect([...new Set(results.map(({ text, cycles }) => text + cycles))]).toEqual([`!auth${results[0].cycles}`]);
    });
  }
});
