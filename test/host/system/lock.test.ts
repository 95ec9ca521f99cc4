import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { updateKeyring } from "../../../host/keys/keyring.js";
import { openJournal } from "../../../host/gateway/state/file.js";
import { KEYRING } from "../../support/live-board.js";
import { scratch } from "../../support/scratch.js";
import { SLOW, testWith } from "../../support/needs.js";

/** What a successor does to a stale lock. */
function takeOver(path) {
  rmdirSync(`${path}.lock`);
  mkdirSync(`${path}.lock`);
}

test.for([0, 1, 2])("after %i commits and a takeover, nothing is written and the new lock stays", async (commits) => {
  const path = join(scratch(), "state");
  const journal = await openJournal(path);
  const commit = (counter) => (journal.set("id", { counter }), journal.commit());
  const content = () => existsSync(path) && readFileSync(path, "utf8");
  for (let counter = 0; counter < commits; counter++) commit(counter);
  const before = content();
  takeOver(path);
  expect(() => commit(9)).toThrow(/lost the lock on .*state/);
  await expect(journal.close()).rejects.toThrow(/lost the lock/);
  expect([content(), existsSync(`${path}.lock`)]).toEqual([before, true]);
});

test("a holder with nothing to write hears of a takeover, and leaves the new lock", async () => {
  const path = join(scratch(), "state");
  const journal = await openJournal(path);
  takeOver(path);
  await expect(journal.lost).rejects.toThrow(/lost the lock/);
  await journal.close();
  expect(existsSync(`${path}.lock`)).toBe(true);
});

test("a keyring is not written after a takeover", async () => {
  const path = join(scratch({ keyring: KEYRING }), "keyring");
  await expect(updateKeyring(path, (devices) => (devices.pop(), takeOver(path)))).rejects.toThrow(/lost the lock/);
  expect([readFileSync(path, "utf8"), readdirSync(dirname(path))]).toEqual([KEYRING, ["keyring", "keyring.lock"]]);
});

testWith(SLOW)("a dead lock from the future is taken over, and a live one is waited for and named", async () => {
  const [dead, live] = ["dead", "live"].map((name) => join(scratch(), name));
  const future = new Date(Date.now() + 1_800_000);
  mkdirSync(`${dead}.lock`);
  utimesSync(`${dead}.lock`, future, future);
  const holder = await openJournal(live);
  const [taken] = await Promise.all([
    openJournal(dead),
    expect(openJournal(live)).rejects.toThrow(/in use.*live\.lock/),
  ]);
  await Promise.all([taken.close(), holder.close()]);
  expect([dead, live].filter((path) => existsSync(`${path}.lock`))).toEqual([]);
});
