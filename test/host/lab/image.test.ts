// `sim --image`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { consoleLog } from "../../../host/lab/image/log.js";
import { cli } from "../../support/cli.js";
import { image, imageFile, uf2File } from "../../support/images.js";
import { describeWith, testWith } from "../../support/needs.js";
import { scratch } from "../../support/scratch.js";
import { uf2Of } from "../../support/uf2.js";
import { checkout, upstream } from "../../support/upstream.js";

const thumb = (...opcodes) => Buffer.from(Uint16Array.from(opcodes).buffer);

describe("with no real firmware", () => {
  const files = {
    // wfi, and a branch back to it.
    "asleep.uf2": uf2Of(thumb(0xbf30, 0xe7fd)),
    "broken.uf2": uf2Of(thumb(0xde00)),
    "pico2.uf2": uf2Of(thumb(0), () => ({ family: 0xe48bff59 })),
    "page.uf2": "<!doctype html>",
    "huge.uf2": Buffer.alloc(4 * 1024 * 1024 + 1),
  };

  test.for([
    ["--image none.uf2", 1, /cannot read none.uf2/],
    ["--image page.uf2", 1, /page.uf2: it is not a UF2 file/],
    ["--image pico2.uf2", 1, /pico2.uf2: .*for an RP2350/],
    ["--image huge.uf2", 1, /huge.uf2: it is over the limit of 4194304 bytes/],
    ["--image asleep.uf2", 1, /asleep.uf2: it does not run as Espruino or Kaluma.*no answer/],
    ["--image broken.uf2", 1, /broken.uf2: it does not run as Espruino or Kaluma.*crashed/],
    ["--image asleep.uf2 --bootrom page.uf2", 1, /page.uf2: it is not an RP2040's bootrom; take b1.elf .*https:/],
    ["--image=", 2, /--image/],
    ["--bootrom b1.elf", 2, /--bootrom goes with --image/],
    ["--image asleep.uf2 --ui", 2, /--image.*cannot be used with.*--ui/],
    ["--image asleep.uf2 --demo", 2, /--image.*cannot be used with.*--demo/],
    ["--image asleep.uf2 --address C0:00:00:00:00:01", 2, /--image.*cannot be used with.*--address/],
  ])("sim %s is refused", async ([words, exit, message]) => {
    const cwd = scratch(Object.fromEntries(Object.entries(files).filter(([name]) => words.includes(name))));
    const { code, stdout, stderr } = await cli(["sim", ...words.split(" ")], { cwd });
    expect([code, stdout, stderr]).toEqual([exit, "", expect.stringMatching(message)]);
  });

  test("a console's text becomes a log, however it is cut up", () => {
    const [log, faults] = [[], []];
    const firmware = {
      places_: [
        [0, ""],
        [60, "app.js:2"],
      ],
    };
    const take = consoleLog(firmware, { onLog: (line) => log.push(line), onFault: (line) => faults.push(line) });
    const kaluma = "\x1b[2K\r\x1b[0mit is \x1b[95m21.5\x1b[0m \xc2\xb0C\r\n";
    const espruino =
      ">\r\x1b[Jit is 21.5 \xb0C\r\nUncaught Error: no\r\n    at boot code (.bootcde:1:72)\r\n...a.c();\r\n     ^\r\n" +
      "New interpreter error: LOW_MEMORY,MEMORY\r\n>";
    for (const byte of Buffer.from(kaluma + espruino, "latin1")) take(Uint8Array.of(byte));
    expect(log.slice(0, 4)).toEqual(["it is 21.5 °C", "it is 21.5 °C", "Uncaught Error: no", "  at app.js:2"]);
    expect([log.length, faults]).toEqual([5, ["Uncaught Error: no", "it ran out of memory"]]);
  });
});

describe.for([
  ["espruino-rp2040", /Espruino 2v\S+ has [\d,]+ of 12,000 variables in use/],
  ["kaluma-rp2040", /Kaluma \S+ has [\d,]+ of 184,\d+ bytes of heap in use/],
])("%s", ([name, memory]) => {
  /** What does not depend on the runtime is tested on this one alone. */
  const onEspruino = name.startsWith("espruino");
  const IMPORT = 'import { bthome, startLink } from "sensorseal/firmware";\n';
  const COUNTING = `${IMPORT}var count = 0; startLink({ seconds: 2, read: () => [bthome.count(++count)] });`;
  const sim = (app, words, files) =>
    cli(["sim", "app.js", "--image", "image.uf2", "--json", ...words.split(" ")], {
      cwd: scratch({ "image.uf2": uf2File(name), "app.js": app, ...files }),
    });
  const valuesIn = ({ lines }) =>
    lines.filter(({ status }) => status === "ok").map(({ readings }) => readings.map(({ value }) => value));
  const cyclesIn = ({ stderr }) => +/A reading takes ([\d,]+) cycles/.exec(stderr)[1].replaceAll(",", "");

  describeWith(image(name))("sim --image", () => {
    test("shows readings, the log, memory and cycles, and the real bootrom changes little", async () => {
      const app = `${COUNTING} console.log("hello", 1 / 8);`;
      const run = await sim(app, "--count 4");
      expect([run.code, valuesIn(run)], run.stderr).toEqual([0, [[1], [2], [3], [4]]]);
      expect(run.stderr).toContain("board: hello 0.125\n");
      expect(run.stderr).toMatch(memory);
      const real = await sim(app, `--count 4 --bootrom ${imageFile("bootrom-b1.bin")}`);
      expect(real.stdout, real.stderr).toBe(run.stdout);
      expect(Math.abs(cyclesIn(run) / cyclesIn(real) - 1)).toBeLessThan(0.02);
    });

    if (onEspruino)
      test("counts an app's own work among the cycles", async () => {
        const working = (turns) =>
          COUNTING.replace("() => [", `() => { for (var i = 0; i < ${turns}; i++) global.sum = i; return [`).replace(
            "] }",
            "] } }",
          );
        const [none, some, twice] = [
          await sim(working(0), "--count 4"),
          await sim(working(500), "--count 4"),
          await sim(working(1000), "--count 4"),
        ].map(cyclesIn);
        expect((twice - none) / (some - none)).toBeCloseTo(2, 0);
      });

    test("goes on through power cuts and a lossy wire", async () => {
      const run = await sim(COUNTING, "--count 5 --power-cuts 2 --loss 0.2 --seed 3");
      expect([run.code, run.stderr]).toEqual([0, expect.stringContaining("through 2 power cuts")]);
      expect(valuesIn(run).filter(([count]) => count === 1).length).toBeGreaterThan(1);
    });

    test.for(
      [
        ["throws at boot", `${COUNTING} global.missing.call();`, "", 1, /the app failed at boot: \w*Error/],
        [
          "needs more memory than there is",
          `${IMPORT}global.a = []; for (var i = 0; i < 300; i++) a.push(new Uint8Array(1000)); startLink({});`,
          "",
          1,
          /out of memory/,
        ],
        ["sends nothing", 'console.log("hello");', "", 1, /needs startBeacon or startLink/],
        ["is a beacon", 'import { startBeacon } from "sensorseal/firmware"; startBeacon({});', "", 1, /use startLink/],
        ["has a 1-Wire part", COUNTING, " --attach ds18b20", 1, /I2C and SPI parts, not 1-Wire/],
        ["is meant for another board", COUNTING, " --board PUCKJS", 2, /_PICO, not PUCKJS/],
      ].slice(0, onEspruino ? undefined : 2),
    )("fails when the app %s", async ([, app, words, exit, message]) => {
      const { code, stderr } = await sim(app, `--count 1${words}`);
      expect([
        code,
        stderr
          .trimEnd()
          .split("\n")
          .find((line) => line.startsWith("sensorseal:")),
      ]).toEqual([exit, expect.stringMatching(message)]);
    });

    test("reads a part on SPI, once a minute if the app does not say how often", async () => {
      const transfer = onEspruino
        ? "SPI1.setup({ sck: D18, mosi: D19, miso: D16 }); var id = SPI1.send([0xd0, 0], D17)[1];"
        : "pinMode(17, OUTPUT); digitalWrite(17, 1); var spi = board.spi(0); digitalWrite(17, 0); var id = spi.transfer(new Uint8Array([0xd0, 0]))[1];";
      const run = await sim(
        `${IMPORT}${transfer} startLink({ read: () => [bthome.count(id)] });`,
        "--count 2 --attach bme280@D17",
      );
      expect(valuesIn(run), run.stderr).toEqual([[0x60], [0x60]]);
      expect(run.stderr).toMatch(/Accepted 2 readings in 6\d simulated seconds/);
    });

    if (onEspruino) {
      testWith(checkout("EspruinoDocs"))("reads a BME280 on I2C with Espruino's own driver", async () => {
        const app = `${IMPORT}I2C1.setup({ scl: D5, sda: D4 });
          var bme = require("./BME280.js").connect(I2C1);
          startLink({ seconds: 1, read: () => new Promise((done) => setTimeout(done, 20)).then(() => {
            var { temp, humidity, pressure } = bme.getData();
            return [bthome.temperature(temp), bthome.humidity(humidity), bthome.pressure(pressure)];
          }) });`;
        const driver = { "BME280.js": readFileSync(join(upstream("EspruinoDocs"), "devices/BME280.js")) };
        const run = await sim(app, "--count 2 --attach bme280", driver);
        const room = [21.5, 45, 1013.25].map((value) => expect.closeTo(value, 0));
        expect(valuesIn(run), run.stderr).toEqual([room, room]);
        const loose = await sim(app, "--count 1", driver);
        expect([loose.code, loose.stderr]).toEqual([
          1,
          expect.stringContaining("nothing is attached at I2C address 0x76"),
        ]);
      });
    }
  });
});
