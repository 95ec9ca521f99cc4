// A new user's way, by the built command: init, add, sim and flash, with the guide's app and Espruino's own driver.
import { execFile } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test, vi } from "vitest";
import { bme280Registers } from "../../../sim/parts/bme280.js";
import { packageRoot } from "../../../host/system/package.js";
import { realFlashing, realBench } from "../toolchain/flash/benches.js";
import { M } from "../../support/bytes.js";
import { cli } from "../../support/cli.js";
import { scratch } from "../../support/scratch.js";
import { checkout, upstream } from "../../support/upstream.js";
import { SLOW, testWith, tool } from "../../support/needs.js";

/** What `npm install` would leave, as links to our own copies. */
function install(folder) {
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(packageRoot, join(folder, "node_modules/sensorseal"));
  symlinkSync(join(packageRoot, "node_modules/vitest"), join(folder, "node_modules/vitest"));
}

const node = (cwd, ...words) => promisify(execFile)(process.execPath, words, { cwd });
const typeCheck = (cwd) => node(cwd, join(packageRoot, "node_modules/typescript/bin/tsc"));
const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

describe("init", () => {
  testWith(SLOW).for(["PUCKJS", "JOLTJS", "ESP32", "KALUMA_PICO"])(
    "for %s writes a project that passes",
    async (board) => {
      const cwd = scratch();
      expect((await cli(["init", ".", "--board", board], { cwd })).code).toBe(0);
      install(cwd);
      await typeCheck(cwd);
      const { stdout } = await node(cwd, "node_modules/vitest/vitest.mjs", "run", "--reporter=json");
      expect(JSON.parse(stdout)).toMatchObject({ numPassedTests: 1, numFailedTests: 0 });
      const simulated = await cli(manifestIn(cwd).scripts.sim.split(" ").slice(1), { cwd });
      expect([simulated.code, simulated.stdout.match(/temperature/g).length]).toEqual([0, 3]);
    },
  );

  test("writes an app that sends readings", async () => {
    const cwd = scratch();
    await cli(["init", "."], { cwd });
    const { code, stdout } = await cli(manifestIn(cwd).scripts.sim.split(" ").slice(1), { cwd });
    expect([code, stdout.match(/temperature/g).length]).toEqual([0, 3]);
  });

  testWith(tool("git"))("keeps a signing key out of git, but not its public half", async () => {
    const cwd = scratch();
    await cli(["init", "."], { cwd });
    await cli(["keys", "signer", "release.pem"], { cwd });
    const git = (...words) => promisify(execFile)("git", words, { cwd });
    await git("init");
    expect((await git("ls-files", "--others", "--exclude-standard", "*.pem")).stdout).toBe("release.pub.pem\n");
  });

  test("keeps a folder's name out of the shell, and what package.json holds", async () => {
    const cwd = scratch();
    const folder = join(cwd, "Küche; $(rm x)");
    mkdirSync(folder);
    const mine = { name: "mine", scripts: { build: "make" }, dependencies: { sensorseal: "1" } };
    writeFileSync(join(folder, "package.json"), "\ufeff" + JSON.stringify(mine));
    expect((await cli(["init", folder], { cwd })).stderr).toContain("keeps its own scripts: build");
    expect(manifestIn(folder)).toMatchObject({ ...mine, scripts: { keygen: "sensorseal keygen kuche-rm-x" } });
    expect(manifestIn(folder).scripts.build).toBe("make");
    expect(Object.keys(manifestIn(folder).devDependencies)).toEqual(["espruino", "typescript", "vitest"]);
  });

  test.for([
    [{ "sensor.ts": "mine" }, ["."], /already has sensor.ts; nothing was written/],
    [{ "package.json": "{" }, ["."], /package.json is not JSON/],
    [{ "package.json": "[]" }, ["."], /does not hold an object/],
    [{ notes: "" }, ["notes"], /is a file/],
    [{}, [".", "--board", "uno"], /runs no JavaScript/],
  ])("with %o and %o writes nothing", async ([files, words, message]) => {
    const cwd = scratch(files);
    const { code, stderr } = await cli(["init", ...words], { cwd });
    expect([code, stderr, readdirSync(cwd)]).toEqual([1, expect.stringMatching(message), Object.keys(files)]);
  });
});

/** A bus with one chip on it, whose data registers hold the raw readings of Bosch's worked example. */
function busStandIn() {
  const registers = bme280Registers({ temperature: 25.08, pressure: 1006.53, humidity: 50 });
  registers.set(
    [415148, 519888].flatMap((raw) => [raw >> 12, raw >> 4, raw << 4]),
    0xf7,
  );
  return `var chip={at:0,bytes:atob("${Buffer.from(registers).toString("base64")}")};I2C1.setup=function(){};
I2C1.writeTo=function(a,d){if(a!=118||require("fs").statSync("loose"))throw new InternalError("I2C Write Error 33281");
chip.at=[].concat(d)[0]};I2C1.readFrom=function(a,n){return E.toUint8Array(chip.bytes.substr(chip.at,n))}`;
}

const inEspruino = testWith(realFlashing("espruino"), checkout("EspruinoDocs"));

inEspruino("the guide's BME280 app goes from init to adverts from real Espruino", async () => {
  const cwd = scratch();
  const run = (...words) => cli(words, { cwd });
  const values = ({ readings }) => Object.fromEntries(readings.map(({ name, value }) => [name, value]));
  await run("init", ".");
  install(cwd);
  const guide = readFileSync(join(packageRoot, "docs/own-sensor.md"), "utf8");
  writeFileSync(join(cwd, "sensor.ts"), /```ts driver\n([^]*?)```/.exec(guide)[1]);
  await typeCheck(cwd);

  const unbuilt = await run("build", "sensor.ts");
  expect([unbuilt.code, unbuilt.stderr]).toEqual([1, expect.stringContaining("sensorseal add BME280")]);
  expect((await run("add", "BME280", "--from", upstream("EspruinoDocs"))).code).toBe(0);
  expect(readFileSync(join(cwd, "modules/BME280.js"))).toEqual(
    readFileSync(join(upstream("EspruinoDocs"), "devices/BME280.js")),
  );

  const bare = await run("sim", "sensor.ts", "--count", "1");
  expect([bare.code, bare.stderr]).toEqual([1, expect.stringContaining("sensor.ts:5")]);
  const { lines } = await run("sim", "sensor.ts", "--attach", "bme280", "--count", "1", "--json");
  expect(values(lines[0])).toMatchObject({ battery: 100, temperature: expect.closeTo(21.5, -0.3) });

  const bench = await realBench("espruino", busStandIn());
  await run("keygen", "greenhouse");
  const flash = () => run("flash", "greenhouse", "sensor.ts", "--port", bench.port);
  writeFileSync(join(bench.folder, "loose"), "");
  const failed = await flash();
  expect([failed.code, failed.stderr]).toEqual([1, expect.stringMatching(/I2C Write Error[^]*sensor\.ts:5/)]);

  rmSync(join(bench.folder, "loose"));
  const flashed = await flash();
  expect([flashed.code, flashed.stderr]).toEqual([0, expect.stringContaining("temperature 25.08 °C")]);
  expect(flashed.stderr).toContain("The project is for PUCKJS, but this build is for the attached LINUX");
  await vi.waitUntil(() => bench.adverts().length, { timeout: 60_000 });
  const input = `${M} ${bench.adverts()[0]}`;
  const decoded = await cli(["decode", "--keyring", "keyring.json", "--json"], { cwd, input });
  expect(decoded.lines.map(values)).toEqual([
    { battery: 100, temperature: 25.08, pressure: 1006.53, humidity: expect.closeTo(50, 1) },
  ]);
});

testWith(checkout("EspruinoDocs"))("the guide's way with a callback reads a simulated DS18B20", async () => {
  const guide = readFileSync(join(packageRoot, "docs/own-sensor.md"), "utf8");
  const app = `import { bthome, startBeacon } from "sensorseal/firmware";
    const sensor = require("DS18B20").connect(new OneWire(D2));
    startBeacon({ ${/```ts callback\n([^]*?)```/.exec(guide)[1]} });`;
  const cwd = scratch({ "app.ts": app });
  await cli(["add", "DS18B20", "--from", upstream("EspruinoDocs")], { cwd });
  const { lines } = await cli(["sim", "app.ts", "--attach", "ds18b20", "--count", "1", "--json"], { cwd });
  expect(lines[0].readings).toMatchObject([{ name: "temperature", value: expect.closeTo(21.5, -0.3) }]);
});
