// Options that the first release took, and that turn no check off.
import { expect, test } from "vitest";
import { createReceiver } from "../../../host/index.js";
import { K, M, P, S } from "../../support/bytes.js";

test("a program's own options do not stop plain decoding", () => {
  expect(createReceiver({ address: M, verbose: true, port: 1 }).receive("40" + P).status).toBe("ok");
});

test.for(["bindKey", "keyFile", "keys", "secret", "device"])("but %s is not taken for no key", (name) => {
  expect(() => createReceiver({ address: M, [name]: K })).toThrow("the options are");
});

test("devices may be null beside a key", () => {
  const receiver = createReceiver({ key: K, devices: null, address: M });
  expect([receiver.receive(S).status, receiver.receive("40" + P).status]).toEqual(["ok", "unencrypted"]);
});
