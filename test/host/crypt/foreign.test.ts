// Ciphertext that other programs wrote, and ours as they read it.
import { execFileSync } from "node:child_process";
import { createCipheriv, createDecipheriv } from "node:crypto";
import { expect, test } from "vitest";
import { runScript } from "../../../sim/engines.js";
import { bytes, hex } from "../../support/bytes.js";
import { cli } from "../../support/cli.js";
import { real } from "../../support/engines.js";
import { OPENSSL, testWith } from "../../support/needs.js";
import { scratch } from "../../support/scratch.js";
import { outcome, runMode, sample } from "./support.js";

const KEY = "0f1e2d3c4b5a69788796a5b4c3d2e1f0";
const IV = "a0a1a2a3a4a5a6a7a8a9aaabacadaeaf";
const TEXT = "temp=21.5,hum=48";
const run = (line, input, cwd) =>
  cli([...line.split(" "), ...(line.includes("--key") ? [] : ["--key", KEY])], { input, cwd });

function nodeEncrypt(mode, key, iv, data, padding = false) {
  const cipher = createCipheriv(`aes-${key.length * 8}-${mode}`, key, iv).setAutoPadding(padding);
  return Buffer.concat([cipher.update(data), cipher.final()]);
}

test.for([
  [
    `--mode cbc --iv ${IV} --from hex --no-padding`,
    "new Uint8Array([178, 223, 117, 76, 79, 232, 242, 177, 222, 203, 93, 174, 188, 33, 216, 54]).buffer",
    TEXT,
  ],
  ["--mode ctr --iv 000000000000000000000000000000c8 --from hex", String.raw`'\x95-\xe8\xa2\xf4\xc1'`, "t=21.5"],
  [`--mode cbc --iv ${IV} --from base64 --padding zero`, "yG+Q1QfoHV5LtC6vHm/Ajw==", "t=21.5"],
  [`--key text:my-16-char-key!! --mode ctr --iv ${IV} --from hex`, "ccf9a76752f8ba00dde9e7419e378ff0", TEXT],
  ["--mode cbc --iv oKGio6SlpqeoqaqrrK2urw== --from base64", "st91TE/o8rHey12uvCHYNhWwhJmEZpcz0g36apUiHW0=", TEXT],
  ["--mode cbc --from hex --iv-first", `${IV}b2df754c4fe8f2b1decb5daebc21d83615b0849984669733d20dfa6a95221d6d`, TEXT],
  [`--mode cfb8 --iv ${IV} --from hex`, "2b905fa6f71b0fadd8acb1211f1512b2", TEXT],
  [
    `--mode cbc --iv ${IV} --from base64`,
    "12:00:01.5 -> Encrypted: b'st91TE/o8rHey12uvCHYNhWwhJmEZpcz0g36apUiHW0=\\n'",
    TEXT,
  ],
])("decrypt %s", async ([flags, input, stdout]) => {
  expect(await run(`decrypt ${flags}`, input)).toMatchObject({ code: 0, stdout });
});

test("zero padding and CFB8 are node:crypto's at every length, however the input is cut up", async () => {
  for (const length of [0, 1, 15, 16, 17, 32, 33, 48, 100]) {
    const [key, iv, data] = [sample(16 + (length % 3) * 8), sample(16), sample(length).map((byte) => byte | 1)];
    const padded = Buffer.concat([data], Math.ceil(length / 16) * 16);
    for (const [mode, settings, expected] of [
      ["cbc", { key, iv, padding: "zero" }, nodeEncrypt("cbc", key, iv, padded)],
      ["ecb", { key, padding: "zero" }, nodeEncrypt("ecb", key, null, padded)],
      ["cfb8", { key, iv }, nodeEncrypt("cfb8", key, iv, data)],
    ]) {
      expect(outcome(await runMode(mode, "encrypt", data, settings, [7]))).toBe(hex(expected));
      expect(outcome(await runMode(mode, "decrypt", expected, settings, [5]))).toBe(hex(data));
    }
  }
});

test("zeros are taken from the last block alone", async () => {
  const key = bytes(KEY);
  const ciphertext = nodeEncrypt("ecb", key, null, Buffer.concat([bytes("01")], 32));
  expect(outcome(await runMode("ecb", "decrypt", ciphertext, { key, padding: "zero" }))).toBe("01".padEnd(32, "0"));
});

test("--iv-first makes a new IV each time, and goes with a tag", async () => {
  const [one, two] = [
    await run("encrypt --mode gcm --iv-first", TEXT),
    await run("encrypt --mode gcm --iv-first", TEXT),
  ];
  expect(hex(one.bytes.subarray(0, 12))).not.toBe(hex(two.bytes.subarray(0, 12)));
  const decipher = createDecipheriv("aes-128-gcm", bytes(KEY), one.bytes.subarray(0, 12));
  decipher.setAuthTag(one.bytes.subarray(-16));
  expect(`${decipher.update(one.bytes.subarray(12, -16))}${decipher.final()}`).toBe(TEXT);
  expect((await run("decrypt --mode gcm --iv-first --from raw", one.bytes)).stdout).toBe(TEXT);
  const ccm = await run(`encrypt --mode ccm --iv-first --iv ${IV.slice(0, 26)}`, TEXT);
  expect((await run("decrypt --mode ccm --iv-first --iv-length 13 --from raw", ccm.bytes)).stdout).toBe(TEXT);
});

test("a key file may hold a key as text, with marks that would start a comment", async () => {
  const key = "my #1 // key 'a ";
  const cwd = scratch({ key: `# porch\r\ntext:${key}\r\n` });
  const { bytes: ciphertext } = await run(`encrypt --mode ctr --iv ${IV} --key-file key`, TEXT, cwd);
  expect(hex(ciphertext)).toBe(hex(nodeEncrypt("ctr", Buffer.from(key), bytes(IV), TEXT)));
});

test.for([
  [`decrypt --mode cbc --iv-first --iv ${IV}`, 2, /leave out --iv/],
  ["decrypt --mode ecb --iv-first", 2, /takes no --iv-first/],
  ["decrypt --mode ccm --iv-first", 2, /--iv-length of 7 to 13/],
  ["encrypt --mode gcm --iv-first --iv-length 4", 2, /under 12 bytes may repeat/],
  [`encrypt --mode ctr --iv ${IV} --padding zero`, 2, /takes no --padding/],
  ["encrypt --key text:seventeen-letters", 2, /this key is 17 bytes/],
  ["encrypt --key 1234567890123456", 2, /this key is 8 bytes.*write text: before them/],
  ["encrypt --mode cbc --iv abcdefghijklmnop", 2, /16 bytes, not 12.*unless text: stands before/],
  ["encrypt --mode cbc --iv 1234567890123456", 2, /16 bytes, not 8.*unless text: stands before/],
  ["decrypt --mode ctr --iv-first --from hex", 1, /shorter than its 16-byte IV/],
])("%s is refused", async ([line, code, message]) => {
  expect(await run(line, "0102")).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(message) });
});

testWith(OPENSSL)("OpenSSL opens ours, and we open OpenSSL's", async () => {
  const openssl = (mode, input, ...flags) =>
    execFileSync("openssl", ["enc", `-aes-128-${mode}`, "-K", KEY, "-iv", IV, ...flags], { input });
  for (const mode of ["cfb8", "cbc"]) {
    const theirs = Buffer.concat([bytes(IV), openssl(mode, "t=21.5")]);
    expect(hex((await run(`encrypt --mode ${mode} --iv-first --iv ${IV}`, "t=21.5")).bytes)).toBe(hex(theirs));
    expect((await run(`decrypt --mode ${mode} --iv-first --from raw`, theirs)).stdout).toBe("t=21.5");
  }
  const ours = await run(`encrypt --mode cbc --iv ${IV} --padding zero`, "t=21.5");
  expect(openssl("cbc", ours.bytes, "-d", "-nopad").toString()).toBe("t=21.5".padEnd(16, "\0"));
});

testWith(real("espruino", "aes"))("what Espruino's own AES writes opens as the manual says", async () => {
  const [iv, zeros] = [`iv:[${bytes(IV)}]`, "0".repeat(32)];
  const rows = [
    [`{${iv}}`, `--mode cbc --no-padding --iv ${IV}`],
    ["undefined", `--mode cbc --no-padding --iv ${zeros}`],
    ['{iv:"sixteen-char-iv!"}', "--mode cbc --no-padding --iv text:sixteen-char-iv!"],
    [`{mode:"CFB",${iv}}`, `--mode cfb8 --iv ${IV}`],
    [`{mode:"CTR",${iv}}`, `--mode ctr --iv ${zeros}`],
    ['{mode:"ECB"}', "--mode ecb --no-padding"],
  ];
  const encrypt = (text, options) => `print("@@@");print(AES.encrypt("${text}","my-16-char-key!!",${options}));`;
  const script = rows.map(([options]) => encrypt(TEXT + TEXT, options)).join("") + encrypt("abc", '{mode:"ECB"}');
  const printed = (await runScript("espruino", script + encrypt("abc", "{}"))).split("@@@").slice(1);
  for (const [at, [, flags]] of rows.entries()) {
    expect((await run(`decrypt --key text:my-16-char-key!! --from hex ${flags}`, printed[at])).stdout).toBe(
      TEXT + TEXT,
    );
  }
  expect(printed.slice(-2)).toEqual([
    expect.stringContaining("ArrayBuffer(3)"),
    expect.stringContaining("Invalid input length"),
  ]);
});
