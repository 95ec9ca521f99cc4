import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { makePlan } from "../../../../host/toolchain/flash/plan.js";
import { createReceiver, openState, readKeyring } from "../../../../host/index.js";
import { K, M, P } from "../../../support/bytes.js";
import { cli } from "../../../support/cli.js";
import { sealBthome } from "../../../support/oracle.js";
import { scratch } from "../../../support/scratch.js";
import { keyringText, PORCH, PORCH_STATE, PRIVATE, PUBLIC, SHED, stateText, unwrap, wrap } from "./support.js";

const PASSPHRASE = "correct horse";
const KEYS = {
  "public.pem": PUBLIC.export({ format: "pem", type: "spki" }),
  "private.pem": PRIVATE.export({ format: "pem", type: "pkcs8", cipher: "aes-256-cbc", passphrase: PASSPHRASE }),
  "passphrase.txt": PASSPHRASE + "\r\n",
};
const SEEN = { [PORCH_STATE]: { counter: 500, tag: "00000000" }, "link 123456": { counter: 900 } };
const BLANK_BOARD = { serial: "board-2", files: {} };

const exporter = () => scratch({ ...KEYS, "keyring.json": keyringText([SHED, PORCH]), "state.json": stateText(SEEN) });
const keys = (cwd, words, env) => cli(["keys", ...words.split(" ")], { cwd, env });
const devicesIn = (folder) => readKeyring(join(folder, "keyring.json"));
const flashing = ([device]) => makePlan(device, [device], BLANK_BOARD, {});

test("after a hand-over, old packets are refused, and neither side can flash the secret afresh", async () => {
  const from = exporter();
  expect(flashing(devicesIn(from)).device.secret).toBe(SHED.secret);
  const exported = await keys(from, "export --all --recipient public.pem --out handover.json");
  const file = readFileSync(join(from, "handover.json"), "utf8");
  const code = /Check code: ([\da-f ]+)/.exec(exported.stderr)[1].replaceAll(" ", "-");
  const to = scratch({ ...KEYS, "handover.json": file });
  const words = `import handover.json --private-key private.pem --check ${code}`;
  const imported = await keys(to, words, { SENSORSEAL_PASSPHRASE: PASSPHRASE });
  expect([imported.code, imported.stderr]).toEqual([0, expect.stringMatching(/Added 2 devices.*2 counters/)]);
  expect(file + exported.stderr + imported.stderr).not.toMatch(new RegExp(`${K}|${SHED.secret}|${PASSPHRASE}`));

  const state = await openState(join(to, "state.json"));
  const receiver = createReceiver({ devices: devicesIn(to), state });
  expect([499, 501].map((counter) => receiver.receive(sealBthome(P, counter), M).status)).toEqual(["replay", "ok"]);
  await state.close();
  for (const side of [from, to]) expect(() => flashing(devicesIn(side))).toThrow(/--new-key/);

  const again = await keys(to, `${words} --passphrase-file passphrase.txt`);
  expect(again.stderr).toMatch(/Added 0 devices \(2 known already\) and moved 0 counters/);
});

test("export takes only the devices named, and leaves the others fresh", async () => {
  const from = exporter();
  const { stdout } = await keys(from, "export porch --recipient public.pem");
  expect(await unwrap(stdout)).toEqual({ devices: [PORCH], seen: { [PORCH_STATE]: SEEN[PORCH_STATE] } });
  expect(devicesIn(from)).toEqual([SHED, PORCH]);
});

test.for([
  ["--recipient public.pem", 2, /name the devices/],
  ["shed cellar --recipient public.pem", 1, /no device named "cellar"/],
  ["shed --recipient private.pem", 1, /is a private key/],
  ["shed --recipient public.pem --out keyring.json", 1, /exists already/],
  ["shed --recipient public.pem --state typo.json", 1, /no replay state at typo.json/],
])("export %s is refused, and marks nothing", async ([words, code, cause]) => {
  const from = exporter();
  expect(await keys(from, `export ${words}`)).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(cause) });
  expect(devicesIn(from)).toEqual([SHED, PORCH]);
});

test.for([
  ["handover.json", 2, /--private-key/],
  ["handover.json --private-key private.pem", 1, /SENSORSEAL_PASSPHRASE/],
  [`handover.json --private-key private.pem --check ${"0".repeat(32)}`, 1, /does not have that check code/],
  ["plain.json --private-key private.pem", 2, /is a plain keyring/],
])("import %s is refused, and writes nothing", async ([words, code, cause]) => {
  const files = { "handover.json": await wrap({ devices: [SHED], seen: SEEN }), "plain.json": keyringText([SHED]) };
  const to = scratch({ ...KEYS, ...files });
  expect(await keys(to, `import ${words}`)).toMatchObject({ code, stderr: expect.stringMatching(cause) });
  expect(["keyring.json", "state.json"].filter((name) => existsSync(join(to, name)))).toEqual([]);
});

test("a plain keyring is imported by name, with its secrets marked as used, and is itself left alone", async () => {
  const to = scratch({ "plain.json": keyringText([SHED, PORCH]) });
  expect((await keys(to, "import plain.json shed")).stderr).toMatch(/no replay state[^]*Added 1 device /);
  expect(devicesIn(to)).toEqual([{ ...SHED, usedBy: "unknown" }]);
  expect(readFileSync(join(to, "plain.json"), "utf8")).toBe(keyringText([SHED, PORCH]));
});

test("import names a waiting key that it takes in, and rotate one that it resumes", async () => {
  const to = scratch({ "plain.json": keyringText([{ ...SHED, nextSecret: "22".repeat(16) }, PORCH]) });
  const { stderr } = await keys(to, "import plain.json");
  expect(stderr.match(/^.*waiting.*$/gm)).toEqual([expect.stringMatching(/^shed .*sender knows.*flash --new-key/)]);
  expect((await keys(to, "import plain.json")).stderr).not.toContain("waiting");
  expect((await keys(to, "rotate shed")).stderr).toMatch(/^Resuming .*flash --new-key/);

  const fresh = await keys(exporter(), "rotate shed");
  expect([fresh.code, fresh.stderr]).toEqual([0, expect.not.stringContaining("Resuming")]);
});
