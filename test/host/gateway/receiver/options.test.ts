// A slip in the library's options must not turn a check off.
import { expect, test } from "vitest";
import { createReceiver, openState, readKeyring } from "../../../../host/index.js";
import { bytes, K, M, P, S } from "../../../support/bytes.js";

test.for([
  [{ keyring: "" }, "readKeyring"],
  [{ keyring: "keyring.json", address: M }, "readKeyring"],
  [{ devices: "" }, "readKeyring"],
  [{ devices: null }, "readKeyring"],
  [{ key: "" }, "0 bytes"],
  [{ key: null }, "expected a Uint8Array"],
  [{ key: K, devices: [] }, "not both"],
  [{ key: K, address: "" }, "6 bytes"],
  [{ address: "" }, "6 bytes"],
  [{ key: K, state: "" }, "openState"],
  [{ key: K, state: Promise.resolve() }, "await"],
  ["", "an object"],
  [null, "an object"],
])("createReceiver(%j) is an error, not a receiver that checks less", ([options, cause]) => {
  expect(() => createReceiver(options)).toThrow(cause);
});

test("an empty keyring trusts nobody, and an empty path names no file", async () => {
  const receiver = createReceiver({ devices: [] });
  expect([receiver.receive("40" + P, M).status, receiver.receive(S, M).status]).toEqual([
    "unknown-device",
    "unknown-device",
  ]);
  expect(() => readKeyring("")).toThrow("is empty");
  await expect(openState("")).rejects.toThrow("is empty");
});

test("options that a program carries for itself do no harm beside a key", () => {
  for (const keys of [{ key: K }, { devices: [{ name: "porch", address: M, bindKey: K }] }]) {
    expect(createReceiver({ ...keys, address: M, verbose: true }).receive(S, "").status).toBe("ok");
  }
  expect(createReceiver({ address: M }).receive("40" + P)).toMatchObject({ status: "ok", address: M });
});

test("a list of numbers is a key only if each is a byte", () => {
  expect(createReceiver({ key: [...bytes(K)], address: M }).receive(S).status).toBe("ok");
  expect(() => createReceiver({ key: [...bytes(K)].with(3, 256) })).toThrow(/^bytes/);
});

test("a state of null is no state, as in the first release", () =>
  expect(createReceiver({ state: null }).receive("400164").status).toBe("ok"));
