import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { resultIn, runScript } from "../../../../sim/engines.js";
import { BOARDS, findBoard } from "../../../../host/toolchain/boards.js";
import { checkForEspruino } from "../../../../host/toolchain/bundler/espruino-check.js";
import { mendForEspruino } from "../../../../host/toolchain/bundler/espruino-mend.js";
import { buildFirmware } from "../../../../host/index.js";
import { cli } from "../../../support/cli.js";
import { buildApp, CLIMATE_APP } from "../../../support/firmware.js";
import { scratch } from "../../../support/scratch.js";
import { SLOW, testWith } from "../../../support/needs.js";
import { real } from "../../../support/engines.js";

const shipped = (name) => readFileSync(new URL(`../../../../dist/device/${name}.js`, import.meta.url), "latin1");

describe("the check for what Espruino would misread", () => {
  test.for([
    ["f();function f(){}", /before its declaration/],
    ["x=1;var x", /before its declaration/],
    ["!function(){x=1}();var x", /before its declaration/],
    ["a:for(;;)break a", /labels/],
    ["switch(1){default:case 1:}", /follow the default/],
    ["function f(){return}", /no semicolon/],
    ["var of=1", /"of"/],
    ["2**3", /not ES5/],
    ["var f=function(a=1){}", /not ES5/],
    ["Math.imul(1,2)", /Math.imul/],
    ["Uint8Array.from([])", /Uint8Array.from/],
    ["[].copyWithin(0,1)", /copyWithin/],
    ["new Map", /Map/],
    ["var x=1;x^=x++", /left of \^=/],
    ['"\\u20ac"', /Latin-1/],
  ])("refuses %s", ([code, message]) => expect(() => checkForEspruino(code)).toThrow(message));

  test("lets through a later name that is only used later, and a user's own Map", () => {
    expect(() => checkForEspruino("function f(){try{g()}catch(g){}}function g(){}var Map=1;f(Map)")).not.toThrow();
  });
});

test.for([
  ["f();function f(){g();function g(){}}", "function f(){function g(){}g();}f();"],
  ['function f(){"ram";x=1;var x}', 'function f(){"ram";var x;x=1;}'],
  ["function f(){function g(){x=1}return g;var x}", "function f(){var x;function g(){x=1}return g;}"],
  ["x=1;var x,y=2", "var x;x=1;var x,y=2"],
  ["function f(){x=1}f();var x", "var x;function f(){x=1}f();"],
  ["f(function(){if(x){return}return})", "f(function(){if(x){return}return;})"],
  ["!function(a){}(f()),function(a){}(function(){f()})", "!function(a){}.call(0,f()),function(a){}(function(){f()})"],
  ["function f(){x=1}var x;f()", "function f(){x=1}var x;f()"],
])("mending turns %s into %s", ([code, expected]) => expect(mendForEspruino(code)).toBe(expected));

testWith(real("espruino"))("an app that leans on hoisting and newer syntax runs in real Espruino", async () => {
  const app = `start(); start();
    var count: number;
    function start() { count = (count ?? 0) + 1; }
    class Sum { total = 0; add(...values: number[]) { for (const value of values) this.total += value ** 2; return this; } }
    const { total } = new Sum().add(1, 2, count);
    print(\`RESULT \${JSON.stringify([count, total])}\`);`;
  expect(resultIn(await runScript("espruino", (await buildApp(app, { openConsole: true })).code))).toEqual([2, 9]);
});

describe("what a bundle carries", () => {
  test("no shipped module holds the S-box, or words meant for a host", () => {
    for (const file of readdirSync(new URL("../../../../dist/device", import.meta.url))) {
      const code = shipped(file.replace(".js", ""));
      expect(code, file).not.toMatch(/99,124,119|Y3x3e|c\|w\{|Uint8Array, got|temperature|\b(fail|described)\(/);
    }
  });

  test("the compiled library gives each board its own back end and runtime, and no other", () => {
    expect(["nativeCall", "Int32Array(4", "Serial1"].map((mark) => shipped("beacon-puckjs").includes(mark))).toEqual([
      true,
      false,
      false,
    ]);
    expect(["nativeCall", "Storage", '"uart"'].map((mark) => shipped("link-kaluma").includes(mark))).toEqual([
      false,
      false,
      true,
    ]);
    expect(shipped("link-ble-puckjs")).toContain("Bluetooth");
  });

  testWith(SLOW)("only the BTHome objects in use", async () => {
    const more = CLIMATE_APP.replace("bthome.humidity", "bthome.button('press'), bthome.humidity");
    expect(
      [(await buildApp(CLIMATE_APP)).code, (await buildApp(more)).code].map((code) => code.includes("long_press")),
    ).toEqual([false, true]);
  });

  test("a user's own names and directives survive", async () => {
    const { code } = await buildApp(
      `function fail(a, b) { "ram"; print(a, b.own_); } setInterval(() => fail(1, global), 5); fail(2, global);`,
    );
    expect(code).toMatch(/"ram".*own_/);
  });
});

describe("refusals", () => {
  test.for([
    [{ board: "MICROBIT1" }, /350 variables/],
    [{ board: "esp8266-4mb" }, /only UART/],
    [{ board: "pico" }, /which Pico/],
    [{ board: "nonesuch" }, /unknown board.*PUCKJS/],
    [{ board: "ESP32", backend: "thumb" }, /cannot run the thumb/],
    [{ board: "BANGLEJS", tables: "flash" }, /in place/],
    [{ board: "PUCKJS", backend: "builtin", tables: "flash" }, /keeps its own/],
    [{ board: "KALUMA_PICO", transport: "advert" }, /cannot use the advert/],
    [{ board: "BANGLEJS2", backend: "builtin", transport: "ble-uart" }, /adverts alone/],
    [{ board: "uno", app: "x.ts" }, /runs no JavaScript/],
    [{ board: "PUCKJS", app: "missing.ts" }, /missing.ts does not exist/],
  ])("%o", ([options, message]) => expect(buildFirmware(options)).rejects.toThrow(message));

  test.for([
    [Buffer.from('print("25 °C");', "latin1"), /save it as UTF-8/],
    ["let x = ;", /app.ts:1/],
    ['import "left-pad";', /imports "left-pad"/],
    ['import { nothing } from "sensorseal/firmware"; nothing();', /"nothing" is not exported/],
    ['import { bthome } from "sensorseal/firmware"; print(bthome.temprature(1));', /"temprature" is not exported/],
    ["(async () => print(await 1))();", /async/],
    [`print("${"x".repeat(40_000)}");`, /more than the 36864/],
    ['import { startLink, startBeacon } from "sensorseal/firmware"; startLink({}); startBeacon({});', /not both/],
  ])("app %#", ([source, message]) => expect(buildApp(source)).rejects.toThrow(message));

  test("a beacon for a board with no BLE", () =>
    expect(buildApp(CLIMATE_APP, { board: "PICO_R1_3" })).rejects.toThrow(/use startLink/));

  testWith(SLOW)("a transport that the app does not use", async () => {
    await expect(buildApp(CLIMATE_APP, { transport: "uart" })).rejects.toThrow(/use startLink/);
    const link = 'import { startLink } from "sensorseal/firmware"; startLink({});';
    await expect(buildApp(link, { transport: "advert" })).rejects.toThrow(/use startBeacon/);
  });
});

testWith(SLOW)("every board is found by its own name and builds its ready firmware", async () => {
  expect(findBoard("Puck.js").name).toBe("PUCKJS");
  for (const { name } of BOARDS.filter(({ runtime }) => runtime !== "avr")) {
    expect((await buildFirmware({ board: name.toLowerCase() })).size).toBeGreaterThan(3000);
  }
});

test("the build command takes an app saved by Windows, with its own imports, from any folder", async () => {
  const app = Buffer.from(
    `\ufeffimport { value } from "./sensor";\r\n${CLIMATE_APP.replace("25.06", "value")}`,
    "utf16le",
  );
  const cwd = scratch({ "my app.js": app, "sensor.ts": "export const value: number = 12.34;" });
  const { code, stderr } = await cli(["build", "my app.js", "--board", "puckjs", "--tables", "flash"], { cwd });
  expect([code, stderr]).toEqual([0, expect.stringMatching(/\d+ of 36864 bytes/)]);
  expect(readFileSync(join(cwd, "build", "my app.puckjs.js"), "utf8")).toContain("12.34");
  expect(readFileSync(join(cwd, "build", "ss.sbox")).toString("hex", 0, 4)).toBe("637c777b");
});
