// A take-over at the worst moments: just after a holder's last check, and just after it has made its folder.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, rmdirSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { readKeyring, updateKeyring } from "../../../host/keys/keyring.js";
import { writeAtomically } from "../../../host/system/files.js";
import { lock } from "../../../host/system/lock.js";
import { CLI } from "../../support/cli.js";
import { KEYRING } from "../../support/live-board.js";
import { scratch } from "../../support/scratch.js";

const disk = vi.hoisted(() => ({ renamesFolders: true }));
vi.mock("node:fs", async (original) => {
  const fs = await original();
  function renameSync(from, to) {
    if (!disk.renamesFolders) throw Object.assign(new Error("not permitted"), { code: "EPERM" });
    fs.renameSync(from, to);
  }
  return { ...fs, renameSync, mkdirSync: vi.fn(fs.mkdirSync) };
});

test("a writer that is suspended between its check and its rename cannot undo its successor's change", async () => {
  const path = join(scratch({ keyring: KEYRING }), "keyring");
  const held = await lock(path);
  function checkThenStall() {
    held.check();
    utimesSync(`${path}.lock`, 0, 0);
    execFileSync(process.execPath, [CLI, "keygen", "later", "--keyring", path], { stdio: "ignore" });
  }
  expect(() => writeAtomically(path, KEYRING, checkThenStall)).toThrow("cannot write");
  expect(readKeyring(path).at(-1).name).toBe("later");
  await held.release();
});

test("the draft of a killed writer goes, with its keys, and other files stay", async () => {
  const others = ["keyring.1.2.draft", "keyring.draft", "keyring.old.7.draft", "keyrinG.7.draft"];
  const folder = scratch(
    Object.fromEntries(["keyring", "keyring.4242.draft", ...others].map((name) => [name, KEYRING])),
  );
  await updateKeyring(join(folder, "keyring"), (devices) => devices.pop());
  expect(readdirSync(folder).sort()).toEqual(["keyring", ...others].sort());
});

test("of two that take over one stale lock at the same moment, only one holds it", async () => {
  const folder = scratch();
  const path = join(folder, "file");
  const make = mkdirSync.getMockImplementation();
  let rival;
  function makeAndLose(name) {
    make(name);
    rmdirSync(name);
    rival = lock(path);
  }
  mkdirSync.mockImplementationOnce(make).mockImplementationOnce(makeAndLose);
  const locks = [await lock(path), await rival];
  const checks = await Promise.allSettled(locks.map(async ({ check }) => check()));
  expect(checks.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  for (const { release } of locks) await release();
  expect(readdirSync(folder)).toEqual([]);
});

test("a file system on which no folder can replace another still has locks", async ({ onTestFinished }) => {
  disk.renamesFolders = false;
  onTestFinished(() => void (disk.renamesFolders = true));
  const folder = scratch();
  const { check, release } = await lock(join(folder, "file"));
  check();
  expect(readdirSync(folder)).toEqual(["file.lock"]);
  await release();
  expect(readdirSync(folder)).toEqual([]);
});
