// What keeps every test from the machine's own system bus and Bluetooth adapters.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "./support/scratch.js";

test("the system bus's address leads nowhere", () => {
  const [, path] = /^unix:path=([^,;]+)$/.exec(process.env.DBUS_SYSTEM_BUS_ADDRESS);
  expect(existsSync(path)).toBe(false);
});

// No such file exists, so nothing would load even with no guard.
const addonOf = (name) => join(scratch(), "node_modules", name, "addon.node");

test.for(["@stoprocent/bluetooth-hci-socket", "@abandonware/bluetooth-hci-socket", "@stoprocent/noble", "usb"])(
  "the addon of %s is refused",
  (name) => expect(() => process.dlopen({}, addonOf(name))).toThrow("may not load"),
);

test("a child process refuses one too", () => {
  const child = spawnSync(process.execPath, ["-e", "process.dlopen({}, process.argv[1])", addonOf("noble")]);
  expect(String(child.stderr)).toContain("may not load a Bluetooth driver");
});
