import { generateKeyPairSync } from "node:crypto";
import { expect } from "vitest";
import { findBoard } from "../../../../host/toolchain/boards.js";
import { signFirmware } from "../../../../host/toolchain/signing/signed-file.js";
import { LIMITS, shell } from "../../../support/limits.js";
import { scratch } from "../../../support/scratch.js";
import { SLOW, testWith } from "../../../support/needs.js";

testWith(SLOW, LIMITS)("flash takes a signed file from a pipe, within its limit", async () => {
  const needs = { bindKey: true, linkKeys: false };
  const firmware = { board: findBoard("PUCKJS"), transport: "advert", code: "0", files: {}, needs, size: 1 };
  const folder = scratch({ signed: signFirmware(firmware, generateKeyPairSync("ed25519").privateKey) });
  const flash = (source) => `$S flash shed <(${source}) --dry-run; echo "exit $?" >&2`;
  const { stderr } = await shell(`$S keygen shed; ${flash("cat signed")}; ${flash("yes")}`, folder);
  expect(stderr).toMatch(/Signed by .*\nexit 0\n.*limit of 33554432 bytes\nexit 1\n$/s);
});
