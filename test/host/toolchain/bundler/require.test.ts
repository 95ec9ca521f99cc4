import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BOARDS } from "../../../../host/toolchain/boards.js";
import { builtInModules } from "../../../../host/toolchain/bundler/drivers/built-in.js";
import { checkout, upstream } from "../../../support/upstream.js";
import { boot, build } from "./support.js";
import { describeWith, firstOrAll, testWith } from "../../../support/needs.js";
import { real } from "../../../support/engines.js";

const inEspruino = describeWith(real("espruino"));

inEspruino("a bundled driver does what it does from Storage", () => {
  test.for([
    ["exports.n = 1;", "X.n", 1],
    ["exports = function () { return 2; };", "X()", 2],
    ["function A() {} module.exports = A; exports.n = 3;", "[typeof X, X.n]", ["function", 3]],
    ["var a = 1, exports = { n: 4 }; exports.a = a;", "X", { n: 4, a: 1 }],
    ["this.n = 5; // and no newline", "X.n", 5],
    ['if (typeof module != "undefined") (function (exports) { module.exports = exports; })(6);', "X", 6],
    ['"use strict"; exports.f = function () { made = 7; return made; };', "[X.f(), global.made]", [7, 7]],
    ['R("once"); exports.n = 8;', 'X === require("X")', true, "once"],
    ["var app = 9; exports.n = app;", "[X.n, app]", [9, 1]],
    ["exports.f = function () { return app; };", "X.f()", 1],
    ['exports.f = function () { setTimeout("R(app)", 1); }; var app = 2;', "(X.f(), 1)", 1, 1],
    ['exports.f = function (a) { var b = 2; return eval("a + b"); };', "X.f(1)", 3],
    ["exports.f = function () { return Math.imul ? 0 : typeof Map; };", "X.f()", "undefined"],
    ['exports.f = function () { "compiled"; return 3; };', "X.f()", 3],
    ['function require(name) { return name; } exports.n = require("Y");', "X.n", "Y"],
  ])("%s", async ([driver, value, expected, ...first]) => {
    const app = `var app = 1; var X = require("X"); R(${value});`;
    expect(await boot(app, { X: driver })).toEqual([...first, expected]);
    expect(await boot((await build({ "app.js": app, "modules/X.js": driver })).code)).toEqual([...first, expected]);
  });
});

inEspruino("loading", () => {
  const named = (name) => `exports.name = "${name}";`;
  test.for([
    [
      "nested, and not before it is asked for",
      {
        "app.js": 'var A = require("A"); R(1); if (!A) require("C"); A.f();',
        "modules/A.js": 'exports.f = function () { R(require("B").name); };',
        "modules/B.min.js": `R(2);${named("B")}`,
        "modules/C.js": "R(3);",
      },
      [1, 2, "B"],
    ],
    [
      "in a cycle",
      {
        "app.js": 'R(require("A"));',
        "modules/A.js": 'module.exports = { early: 1 }; exports.late = require("B").seen;',
        "modules/B.js": 'exports.seen = require("A").early + 1;',
      },
      [{ early: 1, late: 2 }],
    ],
    [
      "by each kind of import, once",
      {
        "app.ts": `import A from "A"; import { name } from "./modules/A.js"; import * as all from "A"; import same = require("A");
          import storage, { list } from "Storage"; R([A.name, name, all.name, same === A, typeof storage.read, typeof list]);`,
        "modules/A.js": `R(0);${named("A")}`,
      },
      [0, ["A", "A", "A", true, "function", "function"]],
    ],
    [
      "the board first, then modules/, then node_modules",
      {
        "app.js": 'R([typeof require("Storage").read, require("a").name, require("b").name, require("@c/d").name]);',
        "modules/Storage.js": named("wrong"),
        "modules/a.js": named("modules"),
        "modules/a.min.js": named("wrong"),
        "node_modules/a/index.js": named("wrong"),
        "node_modules/b/package.json": '{ "main": "lib/b.js" }',
        "node_modules/b/lib/b.js": 'const { name = 0 } = require("./name.json"); module.exports = { name };',
        "node_modules/b/lib/name.json": '{ "name": "package" }',
        "node_modules/@c/d/package.json": '{ "exports": { "require": "./d.cjs" } }',
        "node_modules/@c/d/d.cjs": named("scoped"),
      },
      [["function", "modules", "package", "scoped"]],
    ],
    [
      "packages that are, or once were, ES modules",
      {
        "app.js": 'import a from "a"; import b from "b"; R([a, b]);',
        "node_modules/a/index.js": "export default 1;",
        "node_modules/b/index.js":
          'Object.defineProperty(exports, "__esModule", { value: true }); exports.default = 2;',
      },
      [[1, 2]],
    ],
    [
      "a driver pasted into the app",
      { "app.js": 'import "sensorseal/aes"; var exports = {}; module.exports = R; R(typeof exports);' },
      ["function"],
    ],
    [
      "text beyond Latin-1",
      { "app.js": 'R(btoa(require("A").sign));', "modules/A.js": 'exports.sign = "€";' },
      ["4oKs"],
    ],
    ["one that may be missing", { "app.js": 'try { require("None"); } catch (error) { R(1); }' }, [1]],
    ["a device module of ours", { "app.js": 'var m = require("aes-cbc"); R(m.pad(new Uint8Array(13))[15]);' }, [3]],
  ])("%s", async ([, files, expected]) => expect(await boot((await build(files)).code)).toEqual(expected));

  test("a module in Storage is left there, even if there is a file", async () => {
    const files = { "app.js": 'R(require("A").name); R(require(["A"][0]).name);', "modules/A.js": named("file") };
    const { code } = await build(files, { inStorage: ["A"] });
    expect(await boot(code, { A: named("stored") })).toEqual(["stored", "stored"]);
  });
});

test.for(
  firstOrAll([
    'const { bthome, startBeacon: start } = require("sensorseal/firmware"); start({ read: () => [bthome.count(1)] });',
    'var s = require("sensorseal/firmware"); s.startBeacon({ read: () => [s.bthome.count(1)] });',
    'require("sensorseal/firmware").startBeacon({ read: () => [require("sensorseal/firmware").bthome.count(1)] });',
  ]),
)("the library may be required, and only what is used comes along: %s", async (source) => {
  const { code, needs } = await build(source);
  expect([needs, code.includes("long_press")]).toEqual([{ bindKey: true, linkKeys: false }, false]);
});

test("a driver's lines are named too", async () => {
  const { code, places_ } = await build({ "app.js": 'require("A");', "modules/A.js": "exports.a = 1;\n\nmarked();" });
  expect(places_.findLast(([offset]) => offset <= code.indexOf("marked"))[1]).toMatch(/\/modules\/A\.js:3$/);
});

test.for([
  [
    '\nrequire("BME280");',
    /app\.js:2: this requires "BME280".*--in-storage BME280.*run: sensorseal add BME280 --dir \S+$/,
  ],
  ['\nimport B from "BME280"; R(B);', /app\.js:2: this imports "BME280".*sensorseal add BME280/],
  ['require("Needy");', /modules\/Needy\.js:2: this requires "AT".*sensorseal add AT/],
  ['require("Broken");', /modules\/Broken\.js:2: Unexpected token/],
  ['require("Compiled");', /modules\/Compiled\.js:2: E\.compiledC/],
  ['require("Wifi");', /app\.js:1: .*not in the firmware of PUCKJS/],
  ["require(R());", /app\.js:1: the build cannot tell which module/],
  [
    'require("https://example.org/m/X.min.js");',
    /app\.js:1: .*never uses the network.*add X --from https:\/\/example\.org\/m /,
  ],
  ['require("x; rm -r y");', /nor in node_modules$/],
])("%j is refused", ([app, message]) => {
  const files = {
    "app.js": app,
    "modules/Needy.js": 'exports.connect = function () {\n  return require("AT");\n};',
    "modules/Broken.js": "exports.a = 1;\nexports.b = ;",
    "modules/Compiled.js": 'exports.a = 1;\nexports.b = E.compiledC("");',
  };
  return expect(build(files)).rejects.toThrow(message);
});

test("each board has its own modules", async () => {
  await expect(build('require("Wifi").connect();', { board: "ESP32" })).resolves.toBeDefined();
  await expect(build('require("i2c").I2C();', { board: "KALUMA_PICO" })).resolves.toBeDefined();
  await expect(build('require("Storage");', { board: "KALUMA_PICO" })).rejects.toThrow(/not built into KALUMA_PICO/);
  await expect(build("R(1);", { board: "KALUMA_PICO", inStorage: ["A"] })).rejects.toThrow(/cannot require/);
});

testWith(checkout("Espruino"))("the built-in modules follow Espruino's board files", () => {
  const libraries = { NET: "http", TLS: "tls", CRYPTO: "crypto", NEOPIXEL: "neopixel", FILESYSTEM: "fs", TV: "tv" };
  for (const board of BOARDS.filter(({ runtime }) => runtime === "espruino")) {
    const file = readFileSync(join(upstream("Espruino"), "boards", `${board.name}.py`), "utf8").replace(/#.*/g, "");
    const listed = /.libraries.\s*:\s*\[([^\]]*)/.exec(file)[1];
    const ours = builtInModules(board);
    for (const [library, name] of Object.entries(libraries))
      expect(ours.includes(name), `${board.name} ${name}`).toBe(listed.split(/\W+/).includes(library));
    for (const [, name] of file.matchAll(/JSMODULESOURCES.*\/(\w+)\.min\.js/g))
      expect(ours, board.name).toContain(name);
  }
});
