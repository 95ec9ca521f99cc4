// Each decision of a flash, from a keyring entry and a board's files alone.
import { describe, expect, test } from "vitest";
import { ownerFile } from "../../../../host/toolchain/flash/owner-file.js";
import { makePlan } from "../../../../host/toolchain/flash/plan.js";
import { checkKnown, claim, finishRotation } from "../../../../host/toolchain/flash/record.js";
import { currentKeys, rotated } from "../../../../host/keys/device.js";
import { readKeyring, updateKeyring } from "../../../../host/keys/keyring.js";
import { counterFile, keyFiles } from "../../../../host/toolchain/provision.js";
import { keySlot } from "../../../../src/transport/key-file.js";
import { bytes } from "../../../support/bytes.js";
import { createDesk } from "./desk.js";

const [SERIAL, ADDRESS, ELSEWHERE] = ["0123456789", "C0:00:00:00:00:01", "C0:00:00:00:00:02"];
const KITCHEN = { name: "kitchen", secret: "11".repeat(16), id: 7, keyId: 0 };
const SHED = { name: "shed", secret: "22".repeat(16), id: 8, keyId: 0 };
const PORCH = { name: "porch", bindKey: "33".repeat(16) };
const NEXT = { nextSecret: "44".repeat(16) };
const [HERE, UNKNOWN] = [{ usedBy: SERIAL }, { usedBy: "unknown" }];

const keyOf = (device) => keyFiles({ needs: { bindKey: true } }, currentKeys(device));
const linkKeyOf = (device) => keyFiles({ needs: { linkKeys: true } }, currentKeys(device));
const KEY = keyOf(KITCHEN);
const OWNER = { "ss.owner": ownerFile(7) };
const OTHER_OWNER = { "ss.owner": ownerFile(8) };
const COUNTER = counterFile(5000);

function plan(entry, files, consent = {}, others = [SHED, PORCH]) {
  const before = { ...KITCHEN, ...entry };
  const board = { serial: SERIAL, address: ADDRESS, files: Object.assign({}, ...files) };
  return { before, made: () => makePlan(before, [before, ...others], board, consent) };
}

test.for([
  ["a blank board", {}, [], undefined],
  ["a counter with no owner", {}, [COUNTER], undefined],
  ["another device's counter", {}, [COUNTER, OTHER_OWNER], undefined],
  ["an owner with no counter", {}, [OWNER], undefined],
  ["a first flash that stopped before its claim", {}, [counterFile(100), OWNER], 100],
  ["the same board", HERE, [KEY, COUNTER, OWNER], 5000],
  ["the same board, with its key erased", HERE, [COUNTER, OWNER], 5000],
  ["the same board, with no owner file", HERE, [KEY, COUNTER], 5000],
  ["a link's key alone", HERE, [linkKeyOf(KITCHEN), COUNTER], 5000],
  ["the waiting key", { ...HERE, ...NEXT }, [keyOf(rotated({ ...KITCHEN, ...NEXT })), COUNTER], 5000],
  ["the key before the waiting one", { ...HERE, ...NEXT }, [KEY, COUNTER], 5000],
  ["a secret from elsewhere, which the board has", UNKNOWN, [KEY, COUNTER, OWNER], 5000],
  ["a keyring from a backup", {}, [KEY, COUNTER, OWNER], 5000],
  ["the last counter that can still move on", HERE, [counterFile(2 ** 32 - 2048), OWNER], 2 ** 32 - 2048],
])("%s keeps the secret", ([, entry, files, keptCounter]) => {
  const { before, made } = plan(entry, files);
  expect(made()).toEqual({ before, device: before, keptCounter });
});

test.for([
  ["the key of kitchen has gone to another board", { usedBy: "another" }, [KEY, COUNTER, OWNER]],
  ["the key of kitchen has gone to another board", UNKNOWN, [COUNTER, OWNER]],
  ["the board's counter is gone", HERE, [OWNER]],
  ["the board's counter is gone", {}, [KEY]],
  ["the board's counter is not that of kitchen", HERE, [COUNTER]],
  ["the board's counter is not that of kitchen", HERE, [KEY, COUNTER, OTHER_OWNER]],
  ["the board's counter is spent", HERE, [counterFile(2 ** 32 - 2047), OWNER]],
  // Only the counter shows that this secret has been used: the keyring is from a backup, and the key is erased.
  ["the board's counter is spent", {}, [counterFile(2 ** 32 - 2047), OWNER]],
])("%s, so only a new key will do (%#)", ([reason, entry, files]) => {
  expect(plan(entry, files).made).toThrow(
    new Error(
      `${reason}, so nonces could repeat; add --new-key to give kitchen a new key, ` +
        "which Home Assistant and any other receiver will then need. Nothing was changed",
    ),
  );
  const { before, made } = plan({ ...entry, ...NEXT, keyId: 3, address: ADDRESS }, files, { newKey: true });
  const { device, ...rest } = made();
  expect([rest, device]).toEqual([
    { before },
    { name: "kitchen", address: ADDRESS, keyId: 0, id: expect.any(Number), secret: expect.any(String) },
  ]);
  expect([before.secret, before.nextSecret, 7, 8].filter((old) => [device.secret, device.id].includes(old))).toEqual(
    [],
  );
});

test.for([
  ["a blank board", [], false],
  ["its own counter, which has not counted", [counterFile(100), OWNER], false],
  ["its own counter, which has", [counterFile(101), OWNER], true],
  ["another's counter", [COUNTER, OTHER_OWNER], false],
  ["its key", [KEY, COUNTER], true],
])(
  "--new-key replaces a secret that the keyring calls unused only if the board knows better: %s",
  ([, files, used]) => {
    expect(plan({}, files, { newKey: true }).made().device.secret !== KITCHEN.secret).toBe(used);
  },
);

test.for([
  ["the board holds the key of shed", [keyOf(SHED)]],
  ["the board holds the key of shed", [KEY, linkKeyOf(SHED), COUNTER]],
  ["the board holds the key of porch", [{ "ss.key": keySlot(bytes(PORCH.bindKey)) }]],
  ["the board holds a key that is not in this keyring", [{ "ss.key": keySlot(new Uint8Array(16)) }]],
  ["the keyring has the board's address for shed", [], [PORCH, { ...SHED, address: ADDRESS }]],
])("%s, so it takes --overwrite (%#)", ([reason, files, others]) => {
  expect(plan({}, files, {}, others).made).toThrow(
    new Error(`${reason}; add --overwrite to replace it. Nothing was changed`),
  );
  expect(plan({}, files, { overwrite: true }, others).made().device).toEqual(KITCHEN);
});

test("a device's own address is no obstacle, nor is having none", () => {
  expect(plan({ address: ADDRESS }, []).made().keptCounter).toBeUndefined();
  expect(makePlan(KITCHEN, [KITCHEN, SHED], { serial: SERIAL, files: {} }, {}).device).toEqual(KITCHEN);
});

test("both missing flags are named at once, and a bind key alone cannot be flashed", () => {
  expect(plan(HERE, [keyOf(SHED)]).made).toThrow(/--overwrite to replace it\. Also, .*--new-key/);
  expect(() => makePlan(PORCH, [PORCH], { files: {} }, {})).toThrow("has only a bind key");
});

describe("the keyring", () => {
  const RENEWED = { ...KITCHEN, secret: "55".repeat(16), id: 9, keyId: 0 };
  const locked = () => {};

  async function holding(...devices) {
    const { keyring } = await createDesk();
    await updateKeyring(keyring, (list) => list.push(...devices));
    return keyring;
  }

  test("a claim records the plan's secret, the board and its address", async () => {
    const before = { ...KITCHEN, ...NEXT, keyId: 5, address: ELSEWHERE, usedBy: "another" };
    const keyring = await holding({ ...SHED, address: ADDRESS }, before);
    await claim(keyring, { before, device: RENEWED }, { ...HERE, address: ADDRESS, displaces: "shed" }, locked);
    expect(readKeyring(keyring)).toEqual([SHED, { ...RENEWED, ...HERE, address: ADDRESS }]);
  });

  test.for([undefined, ADDRESS])(
    "a claim with the address %s leaves a waiting key and other entries",
    async (address) => {
      const before = { ...KITCHEN, ...NEXT, address: ADDRESS };
      const others = [PORCH, { ...SHED, address: ELSEWHERE }];
      const keyring = await holding(...others, before);
      await claim(keyring, { before, device: before }, { ...HERE, address }, locked);
      expect(readKeyring(keyring)).toEqual([...others, { ...before, ...HERE }]);
    },
  );

  test.for([{ secret: RENEWED.secret }, NEXT, { id: 9 }, { keyId: 1 }, HERE])(
    "a claim is refused once the entry has changed by %j",
    async (change) => {
      const keyring = await holding({ ...KITCHEN, ...change });
      await expect(claim(keyring, { before: KITCHEN, device: RENEWED }, UNKNOWN, locked)).rejects.toThrow(
        "entry for kitchen changed meanwhile, so no key was sent",
      );
      expect(readKeyring(keyring)).toEqual([{ ...KITCHEN, ...change }]);
    },
  );

  test("a claim is refused if another entry has gained the address, or if the lock is lost", async () => {
    const devices = [KITCHEN, { ...SHED, address: ADDRESS }];
    const [keyring, made] = [await holding(...devices), { before: KITCHEN, device: KITCHEN }];
    await expect(claim(keyring, made, { ...HERE, address: ADDRESS }, locked)).rejects.toThrow("shed changed");
    await expect(claim(keyring, made, HERE, () => expect.unreachable("lost"))).rejects.toThrow("lost");
    expect(readKeyring(keyring)).toEqual(devices);
  });

  test("a rotation is finished once, and a later one is left waiting", async () => {
    const device = { ...KITCHEN, ...NEXT };
    const done = { ...KITCHEN, secret: NEXT.nextSecret, keyId: 1 };
    const keyring = await holding(SHED, device);
    await finishRotation(keyring, KITCHEN);
    expect(readKeyring(keyring)).toEqual([SHED, device]);
    await finishRotation(keyring, device);
    expect(readKeyring(keyring)).toEqual([SHED, done]);
    const later = { ...done, nextSecret: RENEWED.secret };
    const moved = await holding(later);
    await finishRotation(moved, device);
    expect(readKeyring(moved)).toEqual([later]);
  });

  test("an entry that no longer has the board's secret is reported", async () => {
    const keyring = await holding(RENEWED);
    await expect(finishRotation(keyring, { ...KITCHEN, ...NEXT })).rejects.toThrow("kitchen was replaced meanwhile");
    expect(() => checkKnown(keyring, KITCHEN)).toThrow("kitchen was replaced meanwhile");
    expect(checkKnown(keyring, RENEWED)).toBeUndefined();
  });
});
