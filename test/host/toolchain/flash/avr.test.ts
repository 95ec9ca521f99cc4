// An AVR board cannot be asked anything, so only the keyring keeps one key out of two images.
import { readdirSync, rmdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test, vi } from "vitest";
import { compileAvrProvisioner } from "../../../../host/toolchain/avr/compile.js";
import { findBoard } from "../../../../host/toolchain/boards.js";
import { writeAvrImages } from "../../../../host/toolchain/flash/avr.js";
import { scratch } from "../../../support/scratch.js";
import { createDesk } from "./desk.js";

vi.mock("../../../../host/toolchain/avr/compile.js", () => ({
  compileAvrProvisioner: vi.fn(async () => "provisioner"),
}));

const FIRMWARE = { board: findBoard("ATMEGA328P"), code: "program" };

function start({ keyring }) {
  const out = scratch();
  return writeAvrImages(FIRMWARE, { keyring, name: "shed", out }).then(
    () => "done",
    (error) => (readdirSync(out).some((name) => /eep$|provision/.test(name)) ? "refused, with a key" : error.message),
  );
}

test("of two runs at once, the second waits and then finds the key used", async () => {
  const desk = await createDesk("shed");
  expect(await Promise.all([start(desk), start(desk)])).toEqual(["done", expect.stringContaining("has been used")]);
});

test("a run that stalls and loses its lock writes no image with a key", async () => {
  const desk = await createDesk("shed");
  const folder = dirname(desk.keyring);
  let rival;
  vi.mocked(compileAvrProvisioner).mockImplementationOnce(async () => {
    for (const name of readdirSync(folder)) if (name.endsWith(".lock")) rmdirSync(join(folder, name));
    return (rival = await start(desk));
  });
  expect([await start(desk), rival]).toEqual([expect.stringContaining("lost the lock on the device shed"), "done"]);
});
