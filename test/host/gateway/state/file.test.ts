import fc from "fast-check";
import { copyFileSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createReceiver, openState } from "../../../../host/index.js";
import { openJournal, readSeen } from "../../../../host/gateway/state/file.js";
import { K, M, S } from "../../../support/bytes.js";
import { scratch } from "../../../support/scratch.js";

const held = (counter) => ({ status: "ok", counter, time: "2026-01-01T00:00:00.000Z" });

test("a packet is on disk before the library returns it", async () => {
  const folder = scratch();
  const state = await openState(join(folder, "state"));
  createReceiver({ key: K, address: M, state }).receive(S);
  copyFileSync(join(folder, "state"), join(folder, "crashed"));
  await state.close();
  const after = await openState(join(folder, "crashed"));
  expect(createReceiver({ key: K, address: M, state: after }).receive(S).status).toBe("duplicate");
  expect(statSync(join(folder, "state")).mode & 0o777).toBe(0o600);
  await after.close();
});

test("a crash at any byte of the journal leaves exactly the commits that were whole", async () => {
  const folder = scratch();
  let run = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(fc.nat(2), fc.nat(2)), { minLength: 2 }), fc.nat(), async (steps, cut) => {
      const path = join(folder, `state${run++}`);
      const journal = await openJournal(path);
      const model = { seen: {}, held: [] };
      const history = [];
      steps.forEach(([id, release], counter) => {
        journal.set(`id${id}`, (model.seen[`id${id}`] = { counter }));
        journal.hold(held(counter));
        model.held.push(held(counter));
        journal.release(model.held.splice(0, release).length);
        journal.commit();
        history.push([statSync(path).size, structuredClone(model)]);
      });
      const length = history[0][0] + (cut % (history.at(-1)[0] - history[0][0] + 1));
      writeFileSync(`${path}.cut`, readFileSync(path).subarray(0, length));
      await journal.close();
      const expected = history.findLast(([size]) => size - 1 <= length)[1];
      const reopened = await openJournal(`${path}.cut`);
      expect({ seen: Object.fromEntries(readSeen(`${path}.cut`)), held: reopened.held }).toEqual(expected);
      reopened.set("more", { counter: 1 });
      await reopened.close();
      expect(readSeen(`${path}.cut`).size).toBe(Object.keys(expected.seen).length + 1);
    }),
    { numRuns: 60 },
  );
});

test("the file stays in proportion to its devices", async () => {
  const path = join(scratch(), "state");
  const journal = await openJournal(path);
  for (let counter = 0; counter < 200_000; counter++) {
    journal.set(`id${counter % 1000}`, { counter });
    if (counter % 1000 === 0) journal.commit();
  }
  expect(statSync(path).size).toBeLessThan(1_000_000);
  await journal.close();
  expect(readSeen(path).get("id999")).toEqual({ counter: 199_999 });
});

const SNAPSHOT = '{"format":"sensorseal-state","version":1,"seen":{"a":{"counter":5}},"held":[],"released":0}\n';

test.for([
  ["", /damaged/],
  [SNAPSHOT.slice(0, 60), /damaged/],
  [SNAPSHOT + "garbage", /line 2/],
  [`${SNAPSHOT}{"seen":{\n{"seen":{},"held":[],"released":0}\n`, /line 2/],
  [SNAPSHOT.replace("5", '"5"'), /line 1/],
  [SNAPSHOT.replace(":1,", ":2,"), /version 2.*upgrade/],
  ["{}", /not a sensorseal-state file/],
])("state file %# is reported and left untouched", async ([content, message]) => {
  const path = join(scratch({ state: content }), "state");
  await expect(openState(path)).rejects.toThrow(message);
  expect(readFileSync(path, "utf8")).toBe(content);
});

test("a file that an editor has reformatted still opens", () => {
  const pretty = "\ufeff" + JSON.stringify(JSON.parse(SNAPSHOT), null, 2).replaceAll("\n", "\r\n");
  expect(readSeen(join(scratch({ state: pretty }), "state")).get("a")).toEqual({ counter: 5 });
});

test("a commit that a crash left filled with zeros is dropped, and a whole one before them is not", () => {
  const seenAfter = (tail) => readSeen(join(scratch({ state: SNAPSHOT + " \n" + tail }), "state")).get("a").counter;
  expect(["\0\0\0", '{"se\0\0\0', '{"seen":{"a":{"counter":6}}'].map(seenAfter)).toEqual([5, 5, 5]);
  expect(seenAfter('{"seen":{"a":{"counter":6}},"held":[],"released":0}\n\0\0')).toBe(6);
});

test.for([
  ['{"counter":5}', '{"counter":-5}'],
  ['{"counter":5}', "null"],
  ['"held":[]', '"held":{}'],
  ['"held":[]', '"held":[null]'],
  ['"held":[]', '"held":[{"status":"forged"}]'],
  ['"released":0', '"released":-1'],
])("a record with %s changed to %s is damage", ([good, bad]) => {
  expect(() => readSeen(join(scratch({ state: SNAPSHOT.replace(good, bad) }), "state"))).toThrow("line 1 is not");
});

test("a counter that could not be read back is not stored", async () => {
  const state = await openState(join(scratch(), "state"));
  for (const counter of [-1, 0.5, NaN, "1"]) expect(() => state.set("a", { counter })).toThrow("whole number");
  await state.close();
});

test("results of any size and script come back whole and in order, in batches of 1,000 or 1 MiB at most", async () => {
  const path = join(scratch(), "state");
  const lengths = [...Array(1001).fill(1), 400_000, 200_000, 200_000];
  const results = lengths.map((length, counter) => ({ ...held(counter), name: "温".repeat(length) }));
  const first = await openJournal(path);
  for (const result of results) first.hold(result);
  await first.close();
  const journal = await openJournal(path);
  const batches = [];
  for (; journal.waiting; journal.release(batches.at(-1).length)) batches.push(journal.held);
  await journal.close();
  expect(batches.map(({ length }) => length)).toEqual([1000, 1, 1, 1, 1]);
  expect(JSON.stringify(batches.flat()) === JSON.stringify(results)).toBe(true);
});

test("the file's size follows the bytes that wait, not those that have passed through", async () => {
  const path = join(scratch(), "state");
  const journal = await openJournal(path);
  for (let counter = 0; counter < 20; counter++) {
    journal.hold({ ...held(counter), data: "0".repeat(100_000) });
    journal.release(counter && 1);
    journal.commit();
    expect(statSync(path).size).toBeLessThan(2 ** 19 + 310_000);
  }
  await journal.close();
});
