// A commit that fails changes nothing, on disk or in memory.
import fc from "fast-check";
import { readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createReceiver, openState } from "../../../../host/index.js";
import { openJournal, readSeen } from "../../../../host/gateway/state/file.js";
import { readChanges } from "../../../../host/gateway/state/format.js";
import { rawObjects, sharesOf } from "../../../support/shares.js";
import { K, M, P } from "../../../support/bytes.js";
import { diskError, watchDisk } from "../../../support/disk.js";
import { wireOf } from "../../../support/frames.js";
import { LIMITS, withFileLimit } from "../../../support/limits.js";
import { sealBthome } from "../../../support/oracle.js";
import { scratch } from "../../../support/scratch.js";
import { testWith } from "../../../support/needs.js";

const result = (counter) => ({ status: "ok", counter });

/** What a process that started now would find. */
function onDisk(path) {
  const held = [];
  for (const change of readChanges(path)) {
    held.push(...change.held);
    held.splice(0, change.released);
  }
  return { seen: Object.fromEntries(readSeen(path)), held };
}

testWith(LIMITS).for([
  ["an advert", [], sealBthome(P, 101)],
  ["a link frame", [], wireOf("message", 101, "aa")],
  ["the last share of a message", sharesOf(rawObjects(37), 101).slice(0, 2), sharesOf(rawObjects(37), 101)[2]],
])("under a real limit, %s throws, leaves no trace, and passes once there is room", async ([, earlier, packet]) => {
  const path = join(scratch(), "state");
  const state = await openState(path);
  const receiver = createReceiver({ key: K, address: M, state });
  for (const other of [sealBthome(P, 100), ...earlier]) receiver.receive(other);
  const before = readFileSync(path, "utf8");
  await withFileLimit(before.length + 20, () => {
    for (let tries = 0; tries < 2; tries++) expect(() => receiver.receive(packet)).toThrow(/state: file too large/);
  });
  expect(readFileSync(path, "utf8")).toBe(before);
  expect([receiver.receive(packet).status, receiver.receive(packet).status]).toEqual(["ok", "duplicate"]);
  expect([...readSeen(path).values()].at(-1).counter).toBe(101);
  await state.close();
});

test("whichever call fails, memory and disk hold exactly the commits that succeeded", async () => {
  const folder = scratch();
  let [run, callsLeft] = [0, Infinity];
  watchDisk(() => {
    if (callsLeft-- === 0) throw diskError();
  });
  const step = fc.record({ id: fc.nat(2), release: fc.nat(2), failAt: fc.nat(6), reopen: fc.boolean() });
  const property = fc.asyncProperty(fc.array(step, { minLength: 6 }), async (steps) => {
    const path = join(folder, `state${run++}`);
    let journal = await openJournal(path);
    let model = { seen: {}, held: [] };
    for (const [counter, { id, release, failAt, reopen }] of steps.entries()) {
      journal.set(id + "", { counter });
      journal.hold(result(counter));
      journal.release(release);
      const next = {
        seen: { ...model.seen, [id]: { counter } },
        held: [...model.held, result(counter)].slice(release),
      };
      expect([journal.get(id + ""), journal.held, journal.waiting]).toEqual([{ counter }, next.held, next.held.length]);
      callsLeft = failAt;
      let threw = false;
      try {
        journal.commit();
        model = next;
      } catch {
        threw = true;
      }
      expect(threw).toBe(callsLeft < 0);
      callsLeft = Infinity;
      const bytes = model.held.map((held) => JSON.stringify(held)).join("").length;
      expect([journal.get(id + ""), journal.held, journal.waitingBytes]).toEqual([model.seen[id], model.held, bytes]);
      expect(onDisk(path)).toEqual(model);
      if (reopen) journal = await journal.close().then(() => openJournal(path));
    }
    await journal.close();
    expect(onDisk(path)).toEqual(model);
  });
  await fc.assert(property, { numRuns: 30 });
  expect(readdirSync(folder).filter((name) => name.includes("."))).toEqual([]);
});

test.for(["commit", "close"])("a line that cannot be taken back is gone after the next %s", async (next) => {
  const path = join(scratch(), "state");
  const journal = await openJournal(path);
  let failing = true;
  watchDisk((call) => {
    if (failing && ["fdatasyncSync", "ftruncateSync"].includes(call)) throw diskError();
  });
  journal.set("a", { counter: 1 });
  expect(journal.commit).toThrow("i/o error");
  failing = false;
  if (next === "commit") journal.set("b", { counter: 2 });
  await journal[next]();
  expect(readSeen(path).has("a")).toBe(false);
  await journal.close();
});

test("a commit during which the lock is lost fails, and is taken back", async () => {
  const path = join(scratch(), "state");
  const journal = await openJournal(path);
  let taken = false;
  watchDisk((call) => {
    if (call === "fdatasyncSync" && !taken) renameSync(`${path}.lock`, `${path}.${(taken = true)}`);
  });
  journal.set("a", { counter: 1 });
  expect(journal.commit).toThrow("lost the lock");
  await expect(journal.close()).rejects.toThrow("lost the lock");
  expect([journal.get("a"), readSeen(path).size]).toEqual([undefined, 0]);
});

test("closing commits, folds the file into one line if the disk allows, and frees the lock", async () => {
  const folder = scratch();
  let full = false;
  watchDisk((call) => {
    if (full && call === "renameSync") throw diskError();
  });
  for (const counter of [1, 2]) {
    const journal = await openJournal(join(folder, "state"));
    journal.hold(result(counter));
    if (counter === 2) journal.commit();
    full = counter === 2;
    await journal.close();
    expect([readdirSync(folder), [...readChanges(join(folder, "state"))].length]).toEqual([["state"], counter]);
  }
  expect(onDisk(join(folder, "state")).held).toEqual([result(1), result(2)]);
});
