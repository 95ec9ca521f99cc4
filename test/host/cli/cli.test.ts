import { readFileSync, statSync, writeFileSync } from "node:fs";
import { hkdfSync } from "node:crypto";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readKeyring } from "../../../host/index.js";
import { haveCompiler } from "../../../bench/rigs/machines.js";
import { bytes, hex, K, M, P, S } from "../../support/bytes.js";
import { cli } from "../../support/cli.js";
import { openAdvert, sealBthome } from "../../support/oracle.js";
import { scratch } from "../../support/scratch.js";

const KEYED = ["--key", K, "--address", M, "--json"];
const statuses = ({ lines }) => lines.map(({ status }) => status);
const accepted = ({ lines }) => lines.filter(({ status }) => status === "ok");

describe("usage", () => {
  test.for([
    [],
    ["nonesuch"],
    ["decode", "--key", K.slice(1)],
    ["decode", `--kye=${K}`],
    ["decode", "a", K],
    ["decode", "--address", "54:48"],
    ["decode", "--key", K, "--keyring", "k"],
    ["sim", "--count", "0"],
    ["sim", "--loss", "2"],
    ["sim", "--board", "nonesuch"],
    ["sim", "--transport", "pigeon"],
    ["build"],
    ["send", "a", "hi"],
    ["listen", "--json", "--csv"],
  ])("%j is wrong usage, and shows no key", async (words) => {
    const { code, stdout, stderr } = await cli(words);
    expect([code, stdout, stderr.length > 10, stderr.includes(K.slice(1))]).toEqual([2, "", true, false]);
  });
});

describe("decode", () => {
  test("prints the contract's line", async () => {
    const readings =
      '[{"id":2,"name":"temperature","value":25.06,"unit":"°C"},{"id":3,"name":"humidity","value":50.55,"unit":"%"}]';
    expect((await cli(["decode", ...KEYED], { input: S })).stdout).toBe(
      `{"status":"ok","address":"${M}","counter":1122867,"raw":"${S}","readings":${readings}}\n`,
    );
  });

  test("reads a Windows file; a bad line names its place and stops nothing", async () => {
    const text = [
      "\ufeff# capture",
      "",
      `0x0201061216D2FC${S.toUpperCase()}`,
      "oops",
      "41".repeat(100_000),
      S,
      "40" + P,
    ].join("\r\n");
    const result = await cli(["decode", "log.txt", ...KEYED], {
      cwd: scratch({ "log.txt": Buffer.from(text, "utf16le") }),
    });
    expect([result.code, statuses(result)]).toEqual([0, ["ok", "malformed", "malformed", "duplicate", "unencrypted"]]);
    expect(result.lines.slice(1, 3).map(({ reason }) => reason)).toEqual([
      expect.stringMatching(/^log.txt:4: .*hex/),
      expect.stringMatching(/^log.txt:5: .*over/),
    ]);
  });

  test("keeps replay state between runs, and two runs at once accept a packet once", async () => {
    const cwd = scratch();
    const run = (input) => cli(["decode", "-", "--state", "state.json", ...KEYED], { cwd, input });
    expect((await Promise.all([run(S), run(S)])).flatMap(statuses).sort()).toEqual(["duplicate", "ok"]);
    expect(statuses(await run(`${sealBthome(P, 100)}\n${sealBthome(P, 2_000_000)}`))).toEqual(["replay", "ok"]);
  });

  test("text from a packet cannot steer the terminal", async () => {
    expect((await cli(["decode"], { input: "4053041b5b324a" })).stdout).toContain("text \\u{1b}[2J");
  });

  test("a key given as a file name is not repeated", async () => {
    const { code, stderr } = await cli(["decode", "--key-file", K]);
    expect([code, stderr.includes(K), stderr.includes("--key")]).toEqual([1, false, true]);
  });

  test("a missing file is a failure", async () => {
    expect(await cli(["decode", "nothing.txt"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("nothing.txt: no such file"),
    });
  });
});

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

  test.for(["uart", "ble-uart"])("200 readings cross a lossy %s, each once", async (transport) => {
    const result = await cli(["sim", "--transport", transport, "--loss", "0.2", "--count", "200", "--json"]);
    expect(new Set(accepted(result).map(({ counter }) => counter)).size).toBe(200);
    expect(accepted(result).map(({ readings }) => readings[0].name)).toEqual(Array(200).fill("temperature"));
    expect([result.stderr, statuses(result)]).toEqual([
      expect.stringMatching(/in 59\d\d simulated seconds/),
      expect.arrayContaining(["duplicate", "malformed"]),
    ]);
  });

  test.skipIf(!haveCompiler("avr"))("the compiled AVR firmware survives power cuts", async () => {
    const counters = accepted(
      await cli(["sim", "--board", "atmega328p", "--count", "10", "--power-cuts", "4", "--loss", "0.2", "--json"]),
    ).map(({ counter }) => counter);
    expect([new Set(counters).size, counters.at(-1) > 4 * 1024]).toEqual([10, true]);
  });

  test.for([["--transport", "uart"], ...(haveCompiler("avr") ? [["--board", "uno"]] : [])])(
    "decode opens what sim %s %s printed",
    async (words) => {
      const sent = accepted(await cli(["sim", ...words, "--count", "3", "--key", K, "--json"]));
      const input = [...sent, sent[0]].map(({ raw }) => raw).join("\n");
      expect((await cli(["decode", "--key", K, "--json"], { input })).lines).toMatchObject([
        ...sent,
        { status: "replay" },
      ]);
    },
  );

  test("without avr-gcc it says what to install", async () => {
    expect(await cli(["sim", "--board", "atmega328p", "--count", "1"], { env: { PATH: "" } })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("gcc-avr"),
    });
  });

  test("a button app runs and its log is shown; a reading that always fails ends the run early", async () => {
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

describe("keygen and keys", () => {
  test("a keyring's life", async () => {
    const cwd = scratch({ "porch.key": K });
    const path = join(cwd, "keyring.json");
    const run = (...words) => cli(words, { cwd });
    const made = await run("keygen", "kitchen/#+ é");
    const [{ secret }] = readKeyring(path);
    expect([made.code, (made.stdout + made.stderr).includes(secret), statSync(path).mode & 0o777]).toEqual([
      0,
      false,
      0o600,
    ]);
    expect((await run("keys", "show", "kitchen/#+ é")).stdout).toBe(
      hex(hkdfSync("sha256", bytes(secret), "", "sensorseal 1 bthome", 16)) + "\n",
    );

    await run("keys", "add", "porch", "--key-file", "porch.key", "--address", "54-48-e6-8f-80-a5");
    const before = readFileSync(path, "utf8");
    const refused = [
      ["keygen", "porch"],
      ["keygen", "twin", "--address", M],
      ["keygen", "a\nb"],
      ["keys", "remove", "porch"],
      ["keys", "rotate", "porch"],
      ["keys", "show", "x"],
    ];
    for (const words of refused) expect((await run(...words)).code, words.join(" ")).toBeGreaterThan(0);
    expect(readFileSync(path, "utf8")).toBe(before);
    expect((await cli(["decode", "--keyring", path, "--json"], { input: `${M} ${S}` })).lines[0]).toMatchObject({
      status: "ok",
      name: "porch",
    });

    await run("keys", "rotate", "kitchen/#+ é");
    const listed = await run("keys", "list", "--json");
    expect([listed.lines.map(({ state }) => state), /[\da-f]{32}/.test(listed.stdout)]).toEqual([
      ["rotating", "bind key only"],
      false,
    ]);
    await run("keys", "remove", "porch", "--yes");
    expect(readKeyring(path)).toMatchObject([{ secret }]);
  });

  test("writers at once lose nothing", async () => {
    const cwd = scratch();
    const names = [..."abcdef"];
    await Promise.all(names.map((name) => cli(["keygen", name], { cwd })));
    expect(
      readKeyring(join(cwd, "keyring.json"))
        .map(({ name }) => name)
        .sort(),
    ).toEqual(names);
  });

  test("a damaged keyring is reported, not quoted, and left untouched", async () => {
    const cwd = scratch();
    const whole = JSON.stringify({ format: "sensorseal-keyring", version: 1, devices: [{ name: "a", bindKey: K }] });
    for (const content of [whole.slice(0, -4), whole.replace(K, K + "0"), whole.replace('"a"', "null"), ""]) {
      writeFileSync(join(cwd, "keyring.json"), content);
      const { code, stderr } = await cli(["keygen", "b"], { cwd });
      expect([code, /damaged/.test(stderr), stderr.includes(K.slice(-8))]).toEqual([1, true, false]);
      expect(readFileSync(join(cwd, "keyring.json"), "utf8")).toBe(content);
    }
  });
});
