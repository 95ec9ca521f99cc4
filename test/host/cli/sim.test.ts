import { describe, expect, test } from "vitest";
import { bytes, K, M } from "../../support/bytes.js";
import { cli } from "../../support/cli.js";
import { openAdvert } from "../../support/oracle.js";
import { scratch } from "../../support/scratch.js";
import { compiler, firstOrAll, SLOW, testWith } from "../../support/needs.js";

const KEYED = ["--key", K, "--address", M, "--json"];
const statuses = ({ lines }) => lines.map(({ status }) => status);
const accepted = ({ lines }) => lines.filter(({ status }) => status === "ok");

describe("sim", () => {
  test("the demo shows readings, a power cut and a replay, and ends by itself", async () => {
    const { code, stdout } = await cli(["sim", "--demo"]);
    expect([code, stdout]).toEqual([
      0,
      expect.stringMatching(/sensors.*advert.*receiver +ok.*Power cut.*receiver +ok.*receiver +replay/s),
    ]);
  });

  test("adverts open with node:crypto, counters rise through power cuts, and a seed repeats its run", async () => {
    const words = ["sim", "--count", "30", "--power-cuts", "10", "--loss", "0.3", ...KEYED];
    const [first, again, other] = await Promise.all([cli(words), cli(words), cli([...words, "--seed", "2"])]);
    const counters = accepted(first).map(({ raw }) => openAdvert(bytes("00".repeat(7) + raw)).counter);
    expect([counters.length, counters.every((counter, i) => !i || counter > counters[i - 1])]).toEqual([30, true]);
    expect(counters.at(-1)).toBeGreaterThan(10 * 1024);
    expect([
      again.stdout === first.stdout,
      other.stdout === first.stdout,
      (first.stdout + first.stderr).includes(K),
    ]).toEqual([true, false, false]);
  });

  test.for(firstOrAll(["uart", "ble-uart"]))("200 readings cross a lossy %s, each once", async (transport) => {
    const result = await cli(["sim", "--transport", transport, "--loss", "0.2", "--count", "200", "--json"]);
    expect(new Set(accepted(result).map(({ counter }) => counter)).size).toBe(200);
    expect(accepted(result).map(({ readings }) => readings[0].name)).toEqual(Array(200).fill("temperature"));
    expect([result.stderr, statuses(result)]).toEqual([
      expect.stringMatching(/in 59\d\d simulated seconds/),
      expect.arrayContaining(["duplicate", "malformed"]),
    ]);
  });

  testWith(SLOW, compiler("avr"))("the compiled AVR firmware survives power cuts", async () => {
    const counters = accepted(
      await cli(["sim", "--board", "atmega328p", "--count", "10", "--power-cuts", "4", "--loss", "0.2", "--json"]),
    ).map(({ counter }) => counter);
    expect([new Set(counters).size, counters.at(-1) > 4 * 1024]).toEqual([10, true]);
  });

  for (const [words, ...needs] of [[["--transport", "uart"]], [["--board", "uno"], SLOW, compiler("avr")]]) {
    testWith(...needs)(`decode opens what sim ${words.join(" ")} printed`, async () => {
      const sent = accepted(await cli(["sim", ...words, "--count", "3", "--key", K, "--json"]));
      const input = [...sent, sent[0]].map(({ raw }) => raw).join("\n");
      expect((await cli(["decode", "--key", K, "--json"], { input })).lines).toMatchObject([
        ...sent,
        { status: "replay" },
      ]);
    });
  }

  test("without avr-gcc it says what to install", async () => {
    expect(await cli(["sim", "--board", "atmega328p", "--count", "1"], { env: { PATH: "" } })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("gcc-avr"),
    });
  });

  testWith(SLOW)("a button app runs and its log is shown; a reading that always fails ends the run early", async () => {
    const start = 'import { bthome, startBeacon } from "sensorseal/firmware";';
    const cwd = scratch({
      "button.ts": `${start} const beacon = startBeacon({});
        setWatch(() => { LED1.set(); console.log("pressed"); beacon.send([bthome.illuminance(Puck.light())]); }, BTN, { repeat: true });`,
      "long.ts": `${start} startBeacon({ read: () => [bthome.raw(new Uint8Array(17))] });`,
      "idle.ts": "print(1);",
    });
    const pressed = await cli(["sim", "button.ts", "--count", "2", "--json"], { cwd });
    expect([accepted(pressed).length, pressed.stderr]).toEqual([2, expect.stringContaining("board: pressed")]);
    const long = await cli(["sim", "long.ts", "--count", "2", "--json"], { cwd });
    expect([long.code, long.lines.length, long.lines[0].reason]).toEqual([
      1,
      5,
      expect.stringMatching(/size\+4.*too long/),
    ]);
    await cli(["keygen", "a"], { cwd });
    expect((await cli(["flash", "a", "idle.ts", "--board", "puckjs", "--dry-run"], { cwd })).stderr).toMatch(
      /neither a beacon/,
    );
  });

  test("an app that fails ends the run with the board's log", async () => {
    const cwd = scratch({ "app.ts": "readMissingSensor();" });
    expect(await cli(["sim", "app.ts", "--count", "1"], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("readMissingSensor is not defined"),
    });
  });
});
