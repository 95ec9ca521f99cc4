import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createBoard } from "../../../sim/index.js";
import { createSession } from "../../../host/lab/session.js";
import { refuseRealKey } from "../../../host/lab/test-key.js";
import { createReceiver, deriveKeys } from "../../../host/index.js";
import { build } from "../toolchain/bundler/support.js";
import { cli, startCli } from "../../support/cli.js";
import { scratch } from "../../support/scratch.js";
import { firstOrAll, SLOW, testWith } from "../../support/needs.js";

const START = 'import { bthome, startBeacon } from "sensorseal/firmware";\n';
const values = (run) => run.lines.flatMap(({ readings = [] }) => readings.map(({ value }) => value));

describe("errors", () => {
  test.each(firstOrAll(["PUCKJS", "KALUMA_PICO"]))(
    "on %s name each file and line that they came through",
    async (board) => {
      const files = {
        "app.ts": `import { startLink } from "sensorseal/firmware";\nimport { risky } from "./risky";\nstartLink({});
        setTimeout(() => { risky(1); risky(2); }, 10);`,
        "risky.ts": "export function risky(n: number) {\n  print(n);\n  missing(n);\n}",
      };
      const faults = [];
      const firmware = await build(files, { board, openConsole: false });
      const session = createSession({ firmware, seed: 1, onFault: (...fault) => faults.push(fault) });
      session.powerOn();
      session.clock.advance(10);
      const places = [expect.stringMatching(/risky\.ts:3$/), expect.stringMatching(/app\.ts:4$/)];
      expect(faults).toEqual([["sensorseal: ReferenceError: missing is not defined", places]]);
      expect(session.checkBoot).not.toThrow();
    },
  );

  test("a rejection with no handler names the line that threw", async () => {
    const faults = [];
    const firmware = await build("print(1);\nPromise.resolve().then(() => {\n  missing();\n});");
    createBoard({ firmware, onFault: (_, places) => faults.push(...places) }).powerOn();
    expect(faults).toEqual([expect.stringMatching(/app\.js:3$/)]);
  });

  test.each([[["--count", "2"]], [[]]])("a throw at boot exits 1, though readings flow: %j", async (flags) => {
    const cwd = scratch({ "app.js": `${START}startBeacon({ read: () => [bthome.count(1)] });\nE.getBattery();` });
    const { code, stderr } = await cli(["sim", "app.js", "--board", "MDBT42Q", ...flags], { cwd });
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/ {2}at app\.js:3\n[^]*app\.js:3: the app failed at boot/),
    ]);
  });
});

test.each([
  ["nonesuch", 2, "there are bme280, sht3x and ds18b20"],
  ["./absent.js", 1, "is not a file"],
  ["./empty.mjs", 1, "must have a function as its default export"],
  ["./broken.mjs", 1, "broken.mjs: Unexpected"],
])("--attach %s is refused", async (part, code, cause) => {
  const cwd = scratch({ "empty.mjs": "", "broken.mjs": "export default (" });
  expect(await cli(["sim", "--attach", part], { cwd })).toMatchObject({ code, stderr: expect.stringContaining(cause) });
});

testWith(SLOW)(
  "--watch runs again when the app, an import, a driver or a model changes, and outlives a build error",
  async () => {
    const model = (value) => `export default () => ({ i2c: { address: 8, read: () => [${value}] } });`;
    const cwd = scratch({
      "app.js": `${START}import { offset } from "./offset";\nI2C1.setup({ scl: D1, sda: D2 });
      startBeacon({ read: () => [bthome.count(require("Part").read() + offset)] });`,
      "offset.ts": "export const offset = 10;",
      "model.mjs": model(1),
    });
    const run = startCli(["sim", "app.js", "--watch", "--count", "1", "--json", "--attach", "./model.mjs"], { cwd });
    let runs = 0;
    const finished = () => (runs++, run.until(({ stderr }) => stderr.split("Waiting for a change").length > runs));
    await finished();
    expect(run.stderr).toContain("sensorseal add Part");
    mkdirSync(join(cwd, "modules"));
    const changes = {
      "modules/Part.js": "exports.read = function () { return I2C1.readFrom(8, 1)[0]; };",
      "offset.ts": "export const offset = 20;",
      "model.mjs": model(2),
    };
    for (const [file, content] of Object.entries(changes)) {
      writeFileSync(join(cwd, file), content);
      await finished();
    }
    await run.until(() => values(run).length === 3);
    run.child.kill("SIGINT");
    expect([values(run), (await run.ended).code]).toEqual([[11, 21, 22], 0]);
  },
);

describe("a real board's key", () => {
  const [secret, nextSecret, bindKey, stranger] = [1, 2, 3, 4].map((byte) => Buffer.alloc(16, byte));
  const hex = (key) => Buffer.from(key).toString("hex");
  const devices = [
    { name: "shed", id: 1, keyId: 0, secret: hex(secret), nextSecret: hex(nextSecret) },
    { name: "porch", bindKey: hex(bindKey) },
    { name: "copied", bindKey: hex(deriveKeys(Buffer.alloc(16, 5)).bindKey) },
  ];
  const home = () => scratch({ "keyring.json": JSON.stringify({ format: "sensorseal-keyring", version: 1, devices }) });

  test("is refused in each of its forms", () => {
    const keyring = join(home(), "keyring.json");
    const derived = [secret, nextSecret]
      .map((key) => deriveKeys(key))
      .flatMap((k) => [k.bindKey, k.uplinkKey, k.downlinkKey]);
    for (const key of [secret, nextSecret, ...derived]) expect(() => refuseRealKey(key, keyring)).toThrow('"shed"');
    expect(() => refuseRealKey(bindKey, keyring)).toThrow('"porch"');
    expect(() => refuseRealKey(Buffer.alloc(16, 5), keyring)).toThrow('"copied"');
    expect(() => refuseRealKey(stranger, keyring)).not.toThrow();
    expect(() => refuseRealKey(stranger, `${keyring}.absent`)).toThrow("there is no keyring");
  });

  test("is refused by the command, which sends nothing and does not show it", async () => {
    const cwd = home();
    writeFileSync(join(cwd, "key"), hex(secret));
    for (const flags of [
      ["--key", hex(secret)],
      ["--key-file", "key"],
    ]) {
      const { code, stdout, stderr } = await cli(["sim", "--count", "1", ...flags], { cwd });
      expect([code, stdout, stderr.includes(hex(secret))]).toEqual([1, "", false]);
      expect(stderr).toContain("would repeat its nonces");
    }
  });
});

testWith(SLOW)("torn cuts through several counter files never cost the key or repeat a counter", async () => {
  const firmware = await build(`${START}startBeacon({ seconds: 6, read: () => [bthome.count(1)] });`, {
    backend: "fast",
  });
  const session = createSession({ firmware, seed: 1 });
  const receiver = createReceiver(session);
  const statuses = [];
  const counterFiles = new Set();
  session.onAdvert((advert) => statuses.push(receiver.receive(advert).status));
  session.powerOn();
  for (let cuts = 0; cuts < 200; cuts++) {
    session.cutPower(true);
    session.clock.advance(5500);
    counterFiles.add(session.board.evaluate('require("Storage").list(/ssc/)[0]'));
  }
  expect([new Set(statuses), statuses.length]).toEqual([new Set(["ok"]), 201]);
  expect(counterFiles.size).toBeGreaterThan(2);
});
