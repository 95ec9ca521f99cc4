// The built CLI and the real Espruino CLI, from an empty keyring to readings.
import { createDecipheriv } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { resultIn, runScript, storeFiles } from "../../../../sim/engines.js";
import { runSteps } from "../../../../host/toolchain/flash/console.js";
import { newMark } from "../../../../host/toolchain/flash/custody.js";
import { espruinoTerminal } from "../../../../host/toolchain/flash/espruino-cli.js";
import { attachEspruino } from "../../../../host/toolchain/flash/espruino.js";
import { parsePlace } from "../../../../host/toolchain/flash/place.js";
import { buildFirmware } from "../../../../host/index.js";
import { bytes, M } from "../../../support/bytes.js";
import { cli, startCli } from "../../../support/cli.js";
import { scratch } from "../../../support/scratch.js";
import { realFlashing, realBench, simulatedBench } from "./benches.js";
import { describeWith, SLOW, testWith } from "../../../support/needs.js";

async function owner(name) {
  const cwd = scratch();
  async function run(...words) {
    const result = await cli(words, { cwd });
    expect(result.code, result.stderr).toBe(0);
    return result;
  }
  await run("keygen", name);
  return { cwd, run };
}

/** Opens a whole advert as the BTHome specification says, with node:crypto. */
function openAdvert(advert, bindKey) {
  const data = Buffer.from(advert, "hex").subarray(5);
  const nonce = Buffer.concat([bytes(M.replaceAll(":", "")), data.subarray(0, 3), data.subarray(-8, -4)]);
  const decipher = createDecipheriv("aes-128-ccm", bytes(bindKey), nonce, { authTagLength: 4 });
  const objects = decipher.setAuthTag(data.subarray(-4)).update(data.subarray(3, -8));
  decipher.final();
  return { counter: data.readUInt32LE(data.length - 8), objects: objects.toString("hex") };
}

describe.for([
  ["the simulator", simulatedBench],
  ["real Espruino", realBench, realFlashing("espruino")],
])("%s", ([, makeBench, needs]) => {
  testWith(SLOW, needs)("keygen, flash, reboot, listen, send, flash again", async () => {
    const { cwd, run } = await owner("shed");
    const bench = await makeBench();
    const flash = () => run("flash", "shed", "--transport", "uart", "--port", bench.port);
    async function hear() {
      const listening = startCli(["listen", "--json", ...bench.link], { cwd });
      await listening.until(({ stderr }) => stderr.includes("connected"));
      await bench.reboot();
      await listening.until(({ lines }) => lines.some(({ readings }) => readings?.length));
      listening.child.kill("SIGTERM");
      await listening.ended;
      expect(listening.lines.filter(({ status }) => !["ok", "duplicate"].includes(status))).toEqual([]);
      return listening.lines.find(({ readings }) => readings?.length);
    }

    expect((await flash()).stderr).toContain(`Flashed and verified shed (${M}); its counter is fresh`);
    const first = await hear();
    expect(first.readings).toMatchObject([{ name: "temperature", value: 21.5 }]);
    expect((await run("send", "shed", "read", ...bench.link)).stderr).toContain("acknowledged");

    if (bench.board) {
      const locked = await cli(["selftest", "--port", bench.port, "--timeout", "1"], { cwd });
      expect([locked.code, locked.stderr]).toEqual([1, expect.stringContaining("A flashed board is locked")]);
    }

    await bench.reboot({ button: true });
    const kept = +/its counter goes on from (\d+)/.exec((await flash()).stderr)[1];
    expect(kept).toBeGreaterThan(first.counter);
    expect((await hear()).counter).toBeGreaterThan(first.counter);
    expect((await run("send", "shed", "read", ...bench.link)).stderr).toContain("acknowledged");
  });

  testWith(SLOW, needs)("a beacon starts by itself, and the bind key opens its adverts", async () => {
    const { run } = await owner("kitchen");
    const bench = await makeBench();
    const flashed = await run("flash", "kitchen", "--transport", "advert", "--port", bench.port);
    await vi.waitUntil(() => bench.adverts().length, { timeout: 120_000 });
    const bindKey = (await run("keys", "show", "kitchen")).stdout.trim();
    // 21.5 °C is 2150, or 0x0866.
    expect(openAdvert(bench.adverts()[0], bindKey)).toEqual({
      // The trial took the first lease, of 1,024.
      counter: 1124,
      objects: expect.stringMatching(/026608$/),
    });
    expect(flashed.stderr).toMatch(/On trial, the app sent: .*temperature 21.5 °C\n/);
    expect(flashed.stdout + flashed.stderr).not.toMatch(/[\da-f]{32}|atob/i);
    expect((await run("keys", "list", "--json")).lines).toMatchObject([{ address: M, state: "flashed" }]);
  });
});

describeWith(realFlashing("espruino"))("an app that fails in real Espruino", () => {
  const app = (read) =>
    `import { bthome, startBeacon } from "sensorseal/firmware";\nstartBeacon({ read() {\n${read} } });`;

  async function flashing(read) {
    const [{ cwd }, bench] = [await owner("kitchen"), await realBench()];
    writeFileSync(join(cwd, "app.ts"), app(read));
    return { bench, flash: (...words) => cli(["flash", "kitchen", "app.ts", "--port", bench.port, ...words], { cwd }) };
  }

  test("is named by its line and not started, unless with --no-trial", async () => {
    const { bench, flash } = await flashing(
      "if (!global.started) throw new Error('no sensor'); return [bthome.count(1)];",
    );
    const { code, stderr } = await flash();
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/failed its trial: Error: no sensor\n +at \S*app\.ts:3\n/),
    ]);
    const forced = await flash("--no-trial");
    expect([forced.code, forced.stderr]).toEqual([0, expect.not.stringContaining("trial")]);
    expect(bench.adverts()).toEqual([]);
  });

  test("by hanging is given up and interrupted", async () => {
    const { bench, flash } = await flashing('require("fs").writeFileSync("hung", "1"); for (;;) global.spin = 1;');
    const flashed = flash("--timeout", "10");
    await vi.waitUntil(() => existsSync(join(bench.folder, "hung")), { timeout: 300_000 });
    bench.console.interrupts = 1;
    const { code, stderr } = await flashed;
    expect([code, stderr]).toEqual([1, expect.stringMatching(/stuck in a loop[^]*Its console is open/)]);
  });
});

describeWith(realFlashing("espruino"))("real Espruino, as flashing relies on it", () => {
  test("a step that throws stops all that follow", async () => {
    const terminal = espruinoTerminal({ place: parsePlace((await realBench()).port), baud: 9600, timeout: 60 });
    const { dialect } = attachEspruino(terminal);
    const steps = [
      { what: "make the file", code: dialect.create("huge", 2 ** 23) },
      { what: "go on", code: "global.went=1" },
    ];
    await expect(runSteps(terminal, steps)).rejects.toThrow("did not make the file: its storage is full");
    expect(await runSteps(terminal, [{ what: "tell", code: "ssSay(typeof went)" }])).toEqual(["undefined"]);
  });

  test("a program does not boot while an unfinished flash has its mark there", async () => {
    const { code } = await buildFirmware({ board: "PUCKJS" });
    async function locksWith(files) {
      const folder = scratch();
      await storeFiles("espruino", folder, { ".boot0": "var locked=0;E.setConsole=function(){locked=1}", ...files });
      return resultIn(await runScript("espruino", "", { folder, flags: ["-e", 'print("RESULT "+locked);quit()'] }));
    }
    expect(await locksWith({ ".bootcde": code })).toBe(1);
    expect(await locksWith({ ...newMark(attachEspruino()), ".bootcde": code })).toBe(0);
  });
});
