import { execFileSync, spawn, spawnSync } from "node:child_process";
import { createCipheriv } from "node:crypto";
import { once } from "node:events";
import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { nodeGcm } from "../../src/aes/oracle.js";
import { bytes, hex, K, P } from "../../support/bytes.js";
import { cli, CLI } from "../../support/cli.js";
import { nodeMode } from "../../support/oracle.js";
import { scratch } from "../../support/scratch.js";
import { runMode, sample } from "./support.js";
import { describeWith, LINUX, OPENSSL, POSIX, SLOW, testWith, tool } from "../../support/needs.js";

const IV = hex(sample(16));
const data = sample(200_000);
const sealed = (await runMode("sealed", "encrypt", data, { key: bytes(K) })).bytes;
const run = (line, cwd, input, env) => cli([...line.split(" "), "--key-file", "key"], { cwd, input, env });
const folder = (files) => scratch({ key: K + "\n", ...files });
const holds = (cwd, name, content) => readFileSync(join(cwd, name)).equals(Buffer.from(content));
const listing = (cwd) => readdirSync(cwd).sort();
const inShell = (line, cwd) =>
  spawnSync("sh", ["-c", `"$0" "$1" ${line} --key-file key`, process.execPath, CLI], { cwd, encoding: "utf8" });

test.for(["raw", "hex", "base64"])(
  "a file sealed as %s is recognised, and comes back for its owner alone",
  async (to) => {
    const cwd = folder();
    expect(await run(`encrypt --to ${to} -o sealed`, cwd, data)).toMatchObject({ code: 0, stdout: "", stderr: "" });
    expect(await run("decrypt sealed -o back", cwd)).toMatchObject({ code: 0, stdout: "", stderr: "" });
    expect(holds(cwd, "back", data)).toBe(true);
    expect([listing(cwd), statSync(join(cwd, "back")).mode & 0o777]).toEqual([["back", "key", "sealed"], 0o600]);
  },
);

testWith(OPENSSL)("cbc in base64 is what openssl enc -a writes, and reads that back", async () => {
  const cwd = folder({ data });
  const theirs = execFileSync("openssl", ["enc", "-aes-128-cbc", "-K", K, "-iv", IV, "-a"], { input: data });
  expect((await run(`encrypt data --mode cbc --iv ${IV} --to base64`, cwd)).bytes.equals(theirs)).toBe(true);
  expect((await run(`decrypt --mode cbc --iv ${IV} --from base64`, cwd, theirs)).bytes.equals(data)).toBe(true);
});

test("ccm opens the BTHome example, with its tag apart", async () => {
  const flags = "--mode ccm --iv 5448e68f80a5d2fc4133221100 --tag 6c7c4519 --tag-length 4 --from hex --to hex";
  expect(await run(`decrypt ${flags}`, folder(), "E4 45 F3 C9 96 2B\r\n")).toMatchObject({ code: 0, stdout: P + "\n" });
});

describe("a failed decryption", () => {
  const cut = sealed.subarray(0, -1);

  test("leaves no file, and keeps one that was there", async () => {
    const cwd = folder({ cut, old: "kept" });
    for (const output of ["new", "old --force", "cut --force"]) {
      const { code, stderr } = await run(`decrypt cut -o ${output}`, cwd);
      expect([code, stderr]).toEqual([1, expect.stringMatching(/^sensorseal: cannot decrypt cut: .*cut short.*\d\n$/)]);
    }
    expect([listing(cwd), holds(cwd, "old", "kept"), holds(cwd, "cut", cut)]).toEqual([
      ["cut", "key", "old"],
      true,
      true,
    ]);
  });

  test("gives a pipe whole authentic segments alone, and says so", async () => {
    const { code, stderr, bytes } = await run("decrypt", folder(), cut);
    expect([code, bytes.equals(data.subarray(0, 196_536))]).toEqual([1, true]);
    expect(stderr).toContain("Discard the 196536 bytes");
  });

  test.for([100, 1_500_000])("gives a pipe none of %i bytes of gcm", async (length) => {
    const [cwd, TMPDIR, plain] = [folder(), scratch(), sample(length)];
    const message = bytes(nodeGcm(bytes(K), bytes(IV), plain, 16));
    const open = () => run(`decrypt --mode gcm --iv ${IV}`, cwd, message, { TMPDIR });
    expect((await open()).bytes.equals(plain)).toBe(true);
    message[50] ^= 1;
    expect(await open()).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining("tag does not match") });
    expect(listing(TMPDIR)).toEqual([]);
  });

  test("ends at once, though its input stays open", async () => {
    const child = spawn(process.execPath, [CLI, "decrypt", "--key", IV], { stdio: ["pipe", "ignore", "ignore"] });
    onTestFinished(() => void child.kill("SIGKILL"));
    child.stdin.on("error", () => {}).write(sealed);
    expect(await once(child, "exit")).toEqual([1, null]);
  });
});

test("an interrupted run leaves nothing behind", async () => {
  const cwd = folder();
  const child = spawn(process.execPath, [CLI, "decrypt", "--key-file", "key", "-o", "out"], { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  child.stdin.on("error", () => {}).write(sealed);
  await vi.waitUntil(() => listing(cwd).length > 1, { timeout: 60_000 });
  expect(listing(cwd)).not.toContain("out");
  child.kill("SIGINT");
  expect([await once(child, "exit"), listing(cwd)]).toEqual([[null, "SIGINT"], ["key"]]);
});

test("--force replaces the input itself, through a link", async () => {
  const cwd = folder({ file: sealed });
  symlinkSync("file", join(cwd, "link"));
  expect((await run("decrypt file -o link --force", cwd)).code).toBe(0);
  expect([holds(cwd, "file", data), lstatSync(join(cwd, "link")).isSymbolicLink()]).toEqual([true, true]);
});

test("a named pipe is written to, not replaced", async () => {
  const cwd = folder({ sealed });
  execFileSync("mkfifo", ["pipe"], { cwd });
  const reader = spawn("sh", ["-c", "exec cat pipe > copy"], { cwd });
  onTestFinished(() => void reader.kill("SIGKILL"));
  const [{ code }] = await Promise.all([run("decrypt sealed -o pipe", cwd), once(reader, "exit")]);
  expect([code, holds(cwd, "copy", data), statSync(join(cwd, "pipe")).isFIFO()]).toEqual([0, true, true]);
});

test("a file is not appended to itself", () => {
  const cwd = folder({ file: "text" });
  const { status } = spawnSync("sh", ["-c", `"$0" "$1" encrypt file --key-file key >> file`, process.execPath, CLI], {
    cwd,
  });
  expect([status, holds(cwd, "file", "text")]).toEqual([1, true]);
});

test.for([
  [`encrypt --iv ${IV}`, 2, /mode sealed takes no --iv/],
  ["encrypt --mode ctr --iv 0011", 2, /--iv of 16 bytes, not 2/],
  [`encrypt --mode cbc --iv ${IV} --aad 00`, 2, /takes no --aad/],
  [`encrypt --mode gcm --iv ${IV} --tag-length 6`, 2, /takes 4, 8, 12/],
  [`decrypt --mode gcm --iv ${IV} --tag 00112233`, 2, /--tag is 4 bytes, and --tag-length is 16/],
  ["decrypt --mode cmac", 2, /needs the --tag/],
  ["encrypt absent -o out", 1, /cannot read absent: no such file/],
  ["encrypt text -o absent/out", 1, /cannot write absent.out: no such file/],
  ["encrypt text -o sealed", 1, /sealed exists already; add --force/],
  ["encrypt text -o key --force", 1, /holds the key/],
  ["encrypt salted --from hex -o out", 1, /^sensorseal: salted:1: .*not a hex digit/],
  [`encrypt sealed --mode ccm --iv ${IV.slice(6)}`, 1, /over 65535 bytes/],
  [`decrypt text --mode ctr --iv ${IV}`, 1, /looks like text; give --from/],
  [`decrypt sealed --mode ctr --iv ${IV}`, 1, /it is a sealed file/],
  [`decrypt salted --mode ctr --iv ${IV}`, 1, /passphrase/],
  ["decrypt text", 1, /text, but not a sealed file/],
])("%s is refused", async ([line, code, message]) => {
  const files = { sealed, salted: "Salted__\x01\x02", text: nodeMode("ctr", bytes(K), bytes(IV), bytes(P)) + "\n" };
  const cwd = folder(files);
  const result = await run(line, cwd);
  expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(message) });
  expect(result.stderr).not.toContain(K);
  expect(listing(cwd)).toEqual(["key", "salted", "sealed", "text"]);
  expect([holds(cwd, "sealed", sealed), holds(cwd, "key", K + "\n")]).toEqual([true, true]);
});

testWith(SLOW, LINUX)("a pipe of 400 MB passes through less than half that in memory", () => {
  const cwd = folder({
    big: "",
    "peak.cjs": `process.on("exit", () => console.error(process.resourceUsage().maxRSS))`,
  });
  truncateSync(join(cwd, "big"), 400e6);
  const command = (name) => `"$0" -r ./peak.cjs "$1" ${name} --key-file key`;
  const line = `${command("encrypt big")} | ${command("decrypt")} | cmp - big`;
  const { status, stderr } = spawnSync("sh", ["-c", line, process.execPath, CLI], { cwd, encoding: "utf8" });
  expect([
    status,
    ...stderr
      .trim()
      .split("\n")
      .map((kilobytes) => kilobytes < 200_000),
  ]).toEqual([0, true, true]);
});

testWith(POSIX).for([
  ["encrypt d --mode cmac -o d --force", "it is the input"],
  ["encrypt link --mode cmac -o d", "it is the input"],
  ["encrypt --mode cmac -o link --force < d", "it is the input"],
  ["encrypt d -o /dev/fd/1 >> key", "it holds the key"],
])("%s is refused, and loses nothing", ([line, cause]) => {
  const cwd = folder({ d: "data" });
  symlinkSync("d", join(cwd, "link"));
  expect(inShell(line, cwd)).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
  expect([holds(cwd, "d", "data"), holds(cwd, "key", K + "\n")]).toEqual([true, true]);
});

testWith(POSIX).for(["/dev/fd/1 --force", "/dev/stdout", "link --force", "log"])(
  "-o %s is standard output when that is appended to the log",
  (output) => {
    const cwd = folder({ data: sample(16), log: "earlier\n" });
    symlinkSync("log", join(cwd, "link"));
    expect(inShell(`encrypt data --mode ctr --iv ${IV} --to hex -o ${output} >> log`, cwd).status).toBe(0);
    const ciphertext = createCipheriv("aes-128-ctr", bytes(K), bytes(IV)).update(sample(16));
    expect(readFileSync(join(cwd, "log"), "utf8")).toBe(`earlier\n${hex(ciphertext)}\n`);
  },
);

describeWith(LINUX, tool("script"))("on a terminal", () => {
  function onTerminal(line, cwd) {
    writeFileSync(join(cwd, "run.sh"), `sensorseal() { "$NODE" "$CLI" "$@" --key-file key; }\n${line}`);
    const env = { ...process.env, NODE: process.execPath, CLI };
    return spawnSync("script", ["-qec", "sh run.sh", "/dev/null"], { cwd, env, encoding: "utf8" });
  }

  test("raw ciphertext is refused", () => {
    expect(onTerminal("sensorseal encrypt key", folder())).toMatchObject({
      status: 2,
      stdout: expect.stringContaining("--to hex"),
    });
  });

  test("slow work shows progress, and clears it", () => {
    // The first part is more than a pipe holds, so the pause starts once the command is reading.
    const line = "(cat data; sleep 0.6; cat data) | sensorseal encrypt -o out";
    const { stdout } = onTerminal(line, folder({ data }));
    expect([stdout.includes(" MB, "), stdout.endsWith("\r\x1b[K")]).toEqual([true, true]);
  });
});
