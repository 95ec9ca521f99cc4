// Which files the counter trusts. Each is spelled out word by word, as docs/formats.md gives it.
import { expect, test } from "vitest";
import { createCounter } from "../../../src/transport/counter.js";
import { simulatedStore } from "../../support/store.js";

const [MAGIC, BLANK, SPENT] = [0x01435353, -1, 0];
const fileOf = (words) => new Uint8Array(Int32Array.from(words).buffer);
const wordsOf = (base, ...slots) => [MAGIC, base, ...slots, ~base, MAGIC];
const roomy = (base) => wordsOf(base, ...Array(8).fill(BLANK));
const OLD = ["0000.ssc", fileOf(roomy(100))];
const NEW = ["0004.ssc", fileOf(roomy(5000))];

/** A store whose supply is never good enough to make a file. */
const weak = (store) => ({ ...store, whenSteady_() {} });

test.for([
  ["first", [NEW, OLD]],
  ["last", [OLD, NEW]],
])("the furthest file counts when it is listed %s, and the other is erased", ([, files]) => {
  const { store } = simulatedStore(Object.fromEntries(files));
  expect([createCounter(store)(), store.list()]).toEqual([5000, ["0004.ssc"]]);
});

test.for([
  ["first word", 0],
  ["base", 1],
  ["complement", -2],
  ["last word", -1],
])("a file with one wrong bit in its %s is no counter", ([, at]) => {
  const words = roomy(5000);
  const { store } = simulatedStore({ "0004.ssc": fileOf(words.with(at, words.at(at) ^ 8)) });
  expect(() => createCounter(store)).toThrow(/^counter-lost.*new key/);
});

test("nor is a file with no slot, or a name with nothing to read", () => {
  const { store } = simulatedStore({ "0004.ssc": fileOf(wordsOf(5000)) });
  expect(() => createCounter(store)).toThrow(/^counter-lost/);
  expect(() => createCounter({ ...store, read: () => undefined })).toThrow(/^counter-lost/);
});

test("other files are never erased", () => {
  const files = Object.fromEntries([["ss.key", fileOf([1])], ["notes.ssc", fileOf([2])], NEW]);
  const { store } = simulatedStore(files);
  expect([createCounter(store)(), store.list()]).toEqual([5000, Object.keys(files)]);
});

test("on a weak supply, neither a full file nor a doubled one is written to", () => {
  const full = simulatedStore({ "0004.ssc": fileOf(wordsOf(5000, SPENT, SPENT)) });
  const doubled = simulatedStore(Object.fromEntries([NEW]));
  doubled.store.list = () => ["0004.ssc", "0004.ssc"];
  for (const { store, fuse } of [full, doubled]) {
    expect(() => createCounter(weak(store))).toThrow(/^counter-full.*good supply/);
    expect(fuse.written).toBe(0);
  }
});

test.for([
  [3, 5000 + 3 * 1024, "0004.ssc"],
  [4, 5000 + 5 * 1024, "0009.ssc"],
])("with %i of 8 slots spent, a good supply goes on from %i in %s", ([spent, first, name]) => {
  const { store } = simulatedStore({ "0004.ssc": fileOf(roomy(5000).fill(SPENT, 2, 2 + spent)) });
  expect([createCounter(store)(), store.list()]).toEqual([first, [name]]);
});
