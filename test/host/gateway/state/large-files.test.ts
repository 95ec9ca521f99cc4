// What we write, we can read: sizes are bounded in bytes, and a file that is past its bound still opens.
import { appendFileSync, existsSync, readFileSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { envelopeText } from "../../../../host/keys/handover/envelope.js";
import { importParcel } from "../../../../host/gateway/state/import.js";
import { checkedParcel } from "../../../../host/keys/handover/parcel.js";
import { readKeyring, updateKeyring } from "../../../../host/keys/keyring.js";
import { openJournal } from "../../../../host/gateway/state/file.js";
import { keyringText, PORCH, PUBLIC, SHED, stateText } from "../../keys/handover/support.js";
import { cli } from "../../../support/cli.js";
import { scratch } from "../../../support/scratch.js";
import { SLOW, testWith } from "../../../support/needs.js";

const MIB = 2 ** 20;

testWith(SLOW)("a state file of over 512 MiB, longer than any string, opens and gives up every result", async () => {
  const path = join(scratch({ state: stateText({}) }), "state");
  const data = "0".repeat(4 * MIB);
  for (let counter = 0; counter < 130; counter++) {
    appendFileSync(path, `{"seen":{},"held":[{"status":"ok","counter":${counter},"data":"${data}"}],"released":0}\n`);
  }
  const journal = await openJournal(path);
  const counters = [];
  for (let batch; (batch = journal.held).length; journal.release(batch.length)) counters.push(batch[0].counter);
  await journal.close();
  expect([counters, readFileSync(path, "utf8")]).toEqual([[...Array(130).keys()], stateText({})]);
});

testWith(SLOW)("a keyring grows to 64 MiB and no further, and an import that is refused moves no counter", async () => {
  const folder = scratch();
  const to = { keyring: join(folder, "keyring"), state: join(folder, "state") };
  await updateKeyring(to.keyring, (devices) => devices.push({ ...PORCH, usedBy: "" }));
  const room = 64 * MIB - statSync(to.keyring).size;
  await updateKeyring(to.keyring, ([device]) => (device.usedBy = "x".repeat(room)));
  const parcel = { devices: [SHED], seen: { "link 123456": { counter: 2000 } } };
  await expect(importParcel(parcel, to)).rejects.toThrow("would grow past 67108864 bytes");
  expect([statSync(to.keyring).size, existsSync(to.state)]).toEqual([64 * MIB, false]);
});

testWith(SLOW)("a keyring that is too large already opens, and can shrink step by step", async () => {
  const path = join(scratch({ ring: keyringText([{ ...SHED, usedBy: "x".repeat(65 * MIB) }, PORCH]) }), "ring");
  await updateKeyring(path, (devices) => devices.pop());
  await updateKeyring(path, (devices) => devices.pop());
  expect(readKeyring(path)).toEqual([]);
});

test("a field that is too long is neither imported nor exported, and no key is marked for it", async () => {
  const parcel = (length) => ({ devices: [{ ...SHED, usedBy: "x".repeat(length) }], seen: {} });
  expect(checkedParcel(parcel(256), "file").devices).toEqual(parcel(256).devices);
  expect(() => checkedParcel(parcel(257), "file")).toThrow("file cannot be imported: device 1: its usedBy is over 256");
  const keyring = keyringText([SHED, { ...PORCH, usedBy: "x".repeat(257) }]);
  const cwd = scratch({ "keyring.json": keyring, pem: PUBLIC.export({ format: "pem", type: "spki" }) });
  const { code, stdout, stderr } = await cli(["keys", "export", "--all", "--recipient", "pem"], { cwd });
  expect([code, stdout, stderr]).toEqual([1, "", expect.stringContaining("cannot be exported: device 2")]);
  expect(readFileSync(join(cwd, "keyring.json"), "utf8")).toBe(keyring);
});

testWith(SLOW)("no hand-over file is made that is too large to import", () => {
  const [wrappedKey, nonce, sealed] = [256, 12, 96 * MIB].map((length) => Buffer.alloc(length));
  expect(() => envelopeText({ recipient: "", wrappedKey, nonce, sealed })).toThrow("name fewer devices");
});

test("a huge file that is no state file is refused at its first bytes", async () => {
  const path = join(scratch({ state: "" }), "state");
  truncateSync(path, 2 ** 33);
  await expect(openJournal(path)).rejects.toThrow("not a sensorseal-state file");
});
