// The package as a user installs it. This needs the npm registry or a warm cache, so it runs when PACKAGE_TEST is set.
import { execFile } from "node:child_process";
import { appendFileSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "vitest";
import { packageRoot } from "../host/system/package.js";
import { CLIMATE_APP } from "./support/firmware.js";
import { need, SLOW, testWith } from "./support/needs.js";
import { scratch } from "./support/scratch.js";

const TYPED = `
import { aes, ccmSeal, type Cipher } from "sensorseal/aes";
import { blake2s } from "sensorseal/blake2s";
import { startBeacon } from "sensorseal/firmware";
import { systemClock, type Clock } from "sensorseal/hal";
import { createReceiver, type Result } from "sensorseal/host";
import { createClock } from "sensorseal/sim";
import { bthome } from "sensorseal/transport";
const cipher: Cipher = aes(new Uint8Array(16));
const clocks: Clock[] = [systemClock, createClock()];
const result: Result = createReceiver().receive(Uint8Array.of(0x40, ...bthome.battery(7)));
// @ts-expect-error: the types are real, so a string is not a key.
void (() => aes("key"));
const sealed = ccmSeal(cipher, new Uint8Array(13), blake2s(new Uint8Array(0)), 4);
console.log(sealed.length, clocks.length, result.readings?.[0].value, typeof startBeacon);`;

/** Our declarations are checked too, and must do without Node's, which only some dependency may happen to bring. */
const TSCONFIG = JSON.stringify({
  compilerOptions: { strict: true, module: "nodenext", target: "es2022", types: [] },
  files: ["typed.ts"],
});

function run(cwd, program, ...words) {
  // An install script checks that its addon loads, and would compile one that was kept from loading.
  const NODE_OPTIONS = program === "npm" ? "" : process.env.NODE_OPTIONS;
  return promisify(execFile)(program, words, { cwd, env: { ...process.env, NODE_OPTIONS, SENSORSEAL_HOME: cwd } });
}

/** Packing runs the build, so it is done on a copy: other tests are reading dist/. */
async function packed() {
  const folder = scratch();
  await run(folder, "git", "clone", "--quiet", packageRoot, ".");
  await run(folder, "npm", "ci", "--ignore-scripts", "--prefer-offline");
  return join(folder, (await run(folder, "npm", "pack", "--silent")).stdout.trim().split("\n").at(-1));
}

testWith(SLOW, need(process.env.PACKAGE_TEST, "PACKAGE_TEST=1")).for([
  ["npm pack", packed],
  ["a git URL", () => `git+file://${packageRoot}`],
])("installed from %s in an empty folder", { timeout: 900_000 }, async ([, source]) => {
  const cwd = scratch({
    "package.json": '{"type":"module"}',
    "tsconfig.json": TSCONFIG,
    "app.ts": CLIMATE_APP,
    "typed.ts": TYPED,
  });
  await run(cwd, "npm", "install", "--prefer-offline", await source());
  const sensorseal = (...words) => run(cwd, "node_modules/.bin/sensorseal", ...words);

  expect((await sensorseal("sim", "--count", "3", "--json")).stdout.match(/"ok"/g).length).toBe(3);
  await sensorseal("build", "app.ts", "--board", "PUCKJS", "--out", "out.js");
  expect(readFileSync(join(cwd, "out.js"), "utf8")).toContain("nativeCall");
  await run(cwd, "node_modules/.bin/tsc");
  expect((await run(cwd, process.execPath, "typed.js")).stdout).toBe("36 2 7 function\n");

  expect(
    ["serialport", "espruino", "@stoprocent"].filter((name) => existsSync(join(cwd, "node_modules", name))),
  ).toEqual([]);
  await sensorseal("keygen", "shed");
  await expect(sensorseal("listen", "--serial", "nothing")).rejects.toThrow("npm install serialport");

  // A new project gets a copy of its own, and needs the one that made it no more.
  await sensorseal("init", "porch", "--board", "RP2040_PICO");
  const porch = join(cwd, "porch");
  const { devDependencies } = JSON.parse(readFileSync(join(porch, "package.json"), "utf8"));
  expect(devDependencies.sensorseal).toMatch(source === packed ? /^file:.*\.tgz$/ : /^git\+file:.*#[\da-f]{40}$/);
  // From git, it would only be built once more.
  if (source !== packed) return;
  rmSync(join(cwd, "node_modules"), { recursive: true });
  // The board maker's tool would compile its drivers.
  await run(porch, "npm", "pkg", "delete", "devDependencies.espruino");
  await run(porch, "npm", "install", "--prefer-offline");
  await run(porch, "npm", "test");
  const { stdout, stderr } = await run(porch, "npm", "run", "sim");
  expect([stdout.match(/^ok/gm).length, stderr]).toEqual([3, expect.stringContaining("Raspberry Pi Pico")]);
  appendFileSync(join(porch, "sensor.ts"), "LED1.glow();");
  const failure = { stdout: expect.stringContaining("'glow' does not exist") };
  await expect(run(porch, "npm", "test")).rejects.toMatchObject(failure);
});
