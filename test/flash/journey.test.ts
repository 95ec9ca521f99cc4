// The built CLI and the real Espruino CLI, from an empty keyring to readings.
import { createDecipheriv } from "node:crypto";
import { describe, expect, test, vi } from "vitest";
import { resultIn, runScript, storeFiles } from "../../sim/engines.js";
import { runSteps } from "../../src/host/flash/console.js";
import { espruinoTerminal } from "../../src/host/flash/espruino-cli.js";
import { attachEspruino } from "../../src/host/flash/espruino.js";
import { parsePlace } from "../../src/host/flash/place.js";
import { buildFirmware } from "../../src/host/index.js";
import { bytes, M } from "../support/bytes.js";
import { cli, startCli } from "../support/cli.js";
import { scratch } from "../support/scratch.js";
import { hasEngine, realBench, simulatedBench } from "./benches.js";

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
  ["the simulator", simulatedBench, true],
  ["real Espruino", realBench, hasEngine("espruino")],
])("%s", { timeout: 400_000 }, ([, makeBench, present]) => {
  test.skipIf(!present)("keygen, flash, reboot, listen, send, flash again", async () => {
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

  test.skipIf(!present)("a beacon starts by itself, and the bind key opens its adverts", async () => {
    const { run } = await owner("kitchen");
    const bench = await makeBench();
    const flashed = await run("flash", "kitchen", "--transport", "advert", "--port", bench.port);
    await vi.waitUntil(() => bench.adverts().length, { timeout: 30_000 });
    const bindKey = (await run("keys", "show", "kitchen")).stdout.trim();
    // 21.5 °C is 2150, or 0x0866.
    expect(openAdvert(bench.adverts()[0], bindKey)).toEqual({
      counter: 100,
      objects: expect.stringMatching(/026608$/),
    });
    expect(flashed.stdout + flashed.stderr).not.toMatch(/[\da-f]{32}|atob/i);
    expect((await run("keys", "list", "--json")).lines).toMatchObject([{ address: M, state: "flashed" }]);
  });
});

describe.skipIf(!hasEngine("espruino"))("real Espruino, as flashing relies on it", () => {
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

  test("a program without its last bytes does not lock the console", async () => {
    const { code } = await buildFirmware({ board: "PUCKJS" });
    async function locksWith(files) {
      const folder = scratch();
      await storeFiles("espruino", folder, { ".boot0": "var locked=0;E.setConsole=function(){locked=1}", ...files });
      return resultIn(await runScript("espruino", "", { folder, flags: ["-e", 'print("RESULT "+locked);quit()'] }));
    }
    expect(await locksWith({ ".bootcde": code })).toBe(1);
    expect(await locksWith(attachEspruino().programFiles(code))).toBe(0);
  });
});
