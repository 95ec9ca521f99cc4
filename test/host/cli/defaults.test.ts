// What the commands take when they are not told.
import { Command } from "commander";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS } from "../../../host/cli/main.js";
import { cli } from "../../support/cli.js";
import { KEYRING } from "../../support/live-board.js";
import { SLOW, testWith } from "../../support/needs.js";
import { scratch } from "../../support/scratch.js";

const [{ name: DEVICE }] = JSON.parse(KEYRING).devices;
const BUILDING = [["sim", "--count", "1"], ["build"], ["flash", DEVICE, "--dry-run"]];
const KALUMA = "Raspberry Pi Pico with Kaluma";

const folderWith = (files) => scratch({ "keyring.json": KEYRING, ...files });
const projectFor = (board) => folderWith({ "package.json": JSON.stringify({ sensorseal: { board } }) });

async function said(words, cwd) {
  const { code, stdout, stderr } = await cli(words, { cwd });
  expect(code, stderr).toBe(0);
  return stdout + stderr;
}

testWith(SLOW)("a flag that has a default has the same one in every command", async () => {
  const program = new Command();
  for (const name of COMMANDS) (await import(`../../../host/cli/commands/${name}.ts`)).register(program);
  const optionsOf = ({ options, commands }) => [...options, ...commands.flatMap(optionsOf)];
  const defaults = {};
  for (const { flags, defaultValue } of optionsOf(program)) {
    if (defaultValue !== undefined) (defaults[flags] ??= new Set()).add(defaultValue);
  }
  expect(Object.keys(defaults).filter((flags) => defaults[flags].size > 1)).toEqual([]);
  expect([defaults["--baud <rate>"], defaults["--board <name>"]]).toEqual([new Set([9600]), undefined]);
});

test.for(BUILDING)("outside a project, %s takes a Puck.js, and says so", async (words) => {
  const text = await said(words, folderWith({ "package.json": '{"dependencies":{"sensorseal":"1"} broken' }));
  expect(text).toContain("Puck.js, advert");
  expect(text).toContain(words[0] === "sim" ? "Simulating Puck.js" : "Assuming a Puck.js; --board names another");
});

testWith(SLOW).for(BUILDING)("in a project, %s takes its board unless told another", async (words) => {
  const cwd = projectFor("kaluma");
  const text = await said(words, cwd);
  expect([text.includes(`${KALUMA}, uart`), text.includes("Assuming")]).toEqual([true, false]);
  expect(await said([...words, "--board", "PUCKJS"], cwd)).toContain("Puck.js, advert");
});

testWith(SLOW)("an app's own project counts, from any folder", async () => {
  const cwd = projectFor("BANGLEJS2");
  await said(["init", "shed", "--board", "KALUMA_PICO"], cwd);
  mkdirSync(join(cwd, "shed/apps"));
  writeFileSync(join(cwd, "shed/apps/pump.ts"), readFileSync(join(cwd, "shed/sensor.ts")));
  for (const words of BUILDING) expect(await said([...words, "shed/apps/pump.ts"], cwd)).toContain(KALUMA);
  expect(existsSync(join(cwd, "build/pump.kaluma_pico.js"))).toBe(true);
});

testWith(SLOW).for([["flash", DEVICE], ["selftest"]])("%s takes a Kaluma project's board for Kaluma", async (words) => {
  const { stderr } = await cli([...words, "--port", "127.0.0.1:1"], { cwd: projectFor("KALUMA_PICO") });
  expect(stderr).toContain("a Kaluma board is reached over its USB serial port");
});

test("init keeps the board that a folder has, and names it nowhere else", async () => {
  const cwd = projectFor("JOLTJS");
  expect(await said(["init", "."], cwd)).toContain("for Jolt.js");
  const text = ["package.json", "sensor.test.ts"].map((name) => readFileSync(join(cwd, name), "utf8")).join();
  expect(text.match(/JOLTJS|PUCKJS/g)).toEqual(["JOLTJS"]);
});

test.for(BUILDING)("%s with no app says that it is not the project's", async (words) => {
  const cwd = projectFor("PUCKJS");
  writeFileSync(join(cwd, "sensor.ts"), "");
  expect(await said(words, cwd)).toContain("this is the ready firmware, and not the project's sensor.ts");
});

testWith(SLOW)("the demo and a signed file keep their own boards", async () => {
  const cwd = projectFor("KALUMA_PICO");
  expect(await said(["sim", "--demo"], cwd)).toContain("Puck.js");
  await said(["keys", "signer", "key.pem"], cwd);
  await said(["build", "--board", "PUCKJS", "--sign", "key.pem", "--out", "puck.signed"], cwd);
  expect(await said(["flash", DEVICE, "puck.signed", "--dry-run"], cwd)).toContain("Puck.js, advert");
});

test.for([
  ['{"sensorseal":{"board":"nonesuch"}}', /package\.json: unknown board "nonesuch"/],
  ['{"sensorseal":{"board":null}}', /package\.json: unknown board/],
  ['{\n"sensorseal":{"board":"ESP32"},\n}', /package\.json is not JSON: see line 3/],
])("a project with %j gets no guess", async ([text, message]) => {
  for (const words of BUILDING) {
    const { code, stderr } = await cli(words, { cwd: folderWith({ "package.json": text }) });
    expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
  }
});
