import fc from "fast-check";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { writeAtomically } from "../../../../host/system/files.js";
import { mergeDevices } from "../../../../host/keys/handover/merge.js";
import { advanceCounters, importParcel } from "../../../../host/gateway/state/import.js";
import { readKeyring } from "../../../../host/keys/keyring.js";
import { readSeen } from "../../../../host/gateway/state/file.js";
import { memoryState } from "../../../../host/gateway/state/replay.js";
import { scratch } from "../../../support/scratch.js";
import { keyringText, PORCH, SHED } from "./support.js";

vi.mock("../../../../host/system/files.js", { spy: true });

const OTHER = { name: "attic", address: "C0:00:00:00:00:02", secret: "22".repeat(16), id: 2, keyId: 0 };
const PARCEL = { devices: [SHED], seen: { "link 123456": { counter: 2000 } } };
const shared = (device) => ({ ...device, usedBy: "unknown" });

function destination(files) {
  const folder = scratch(files);
  return { keyring: join(folder, "keyring.json"), state: join(folder, "state.json") };
}

test("counters only move forward, and an equal one keeps our tag", () => {
  const anySeen = (tag) =>
    fc.dictionary(
      fc.constantFrom("a", "b", "c"),
      fc.nat(3).map((counter) => ({ counter, tag })),
    );
  fc.assert(
    fc.property(anySeen("ours"), anySeen("theirs"), (ours, theirs) => {
      const state = memoryState();
      for (const id in ours) state.set(id, ours[id]);
      advanceCounters(state, theirs);
      for (const id in { ...ours, ...theirs }) {
        expect(state.get(id)).toBe([ours[id], theirs[id]].filter(Boolean).sort((a, b) => b.counter - a.counter)[0]);
      }
    }),
  );
});

test.for(["name", "address", "id", "secret"])("a clash of %s stops the import, unless told to replace", (field) => {
  const rival = { ...OTHER, [field]: SHED[field] };
  const devices = [rival, PORCH];
  expect(() => mergeDevices(devices, [SHED])).toThrow(new RegExp(`"shed" has the ${field} of .*--replace`));
  expect(devices).toEqual([rival, PORCH]);
  expect(mergeDevices(devices, [SHED], true)).toEqual({ added: 1, known: 0, replaced: [rival.name], waiting: [] });
  expect(devices).toEqual([PORCH, shared(SHED)]);
});

test("a known device keeps our name and board, and gains what we lacked", () => {
  const devices = JSON.parse(JSON.stringify([{ ...SHED, name: "ours", address: undefined, usedBy: "board-1" }]));
  const nextSecret = "33".repeat(16);
  expect(mergeDevices(devices, [shared({ ...SHED, nextSecret })])).toEqual({
    added: 0,
    known: 1,
    replaced: [],
    waiting: [devices[0].name],
  });
  expect(devices).toEqual([{ ...SHED, name: "ours", usedBy: "board-1", nextSecret }]);
  expect(() => mergeDevices(devices, [{ ...SHED, nextSecret: "44".repeat(16) }])).toThrow(/--replace/);
});

test("any merge keeps our keys unless told, leaves no imported secret fresh, and changes nothing a second time", () => {
  const order = fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 });
  const anyKeyring = fc
    .tuple(fc.nat(3), order, order)
    .map(([count, names, keys]) =>
      keys.slice(0, count).map((id, at) => ({ name: `n${names[at]}`, secret: `${id}`.repeat(32), id, keyId: 0 })),
    );
  fc.assert(
    fc.property(anyKeyring, anyKeyring, fc.boolean(), (ours, theirs, replace) => {
      const devices = structuredClone(ours);
      try {
        mergeDevices(devices, theirs, replace);
      } catch (error) {
        return void expect([error.message.split(":")[0], devices]).toEqual(["nothing was imported", ours]);
      }
      const holder = ({ secret }) => devices.find((device) => device.secret === secret);
      expect(theirs.map((device) => holder(device).usedBy)).toEqual(theirs.map(() => "unknown"));
      expect(replace || ours.every(holder)).toBe(true);
      expect(new Set(devices.map(({ name }) => name)).size).toBe(devices.length);
      const once = structuredClone(devices);
      expect([mergeDevices(devices, theirs).added, devices]).toEqual([0, once]);
    }),
    { numRuns: 300 },
  );
});

test("if the keyring cannot be written, the counters are there already, and a second run finishes", async () => {
  const to = destination();
  const real = await vi.importActual("../../../../host/system/files.js");
  vi.mocked(writeAtomically).mockImplementation((path, content) => {
    if (path === to.keyring) throw new Error("power cut");
    real.writeAtomically(path, content);
  });
  await expect(importParcel(PARCEL, to)).rejects.toThrow("power cut");
  expect([existsSync(to.keyring), Object.fromEntries(readSeen(to.state))]).toEqual([false, PARCEL.seen]);
  vi.mocked(writeAtomically).mockImplementation(real.writeAtomically);
  expect(await importParcel(PARCEL, to)).toMatchObject({ added: 1, advanced: 0 });
  expect(readKeyring(to.keyring)).toEqual([shared(SHED)]);
});

test("a clash moves no counter, and a damaged state file lets no key in", async () => {
  const clashing = destination({ "keyring.json": keyringText([{ ...OTHER, id: SHED.id }]) });
  await expect(importParcel(PARCEL, clashing)).rejects.toThrow(/--replace/);
  expect(existsSync(clashing.state)).toBe(false);
  const damaged = destination({ "state.json": "{oops" });
  await expect(importParcel(PARCEL, damaged)).rejects.toThrow(/is damaged/);
  expect([existsSync(damaged.keyring), readFileSync(damaged.state, "utf8")]).toEqual([false, "{oops"]);
});
