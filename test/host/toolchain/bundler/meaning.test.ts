import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { beaconBoard, CLIMATE_APP } from "../../../support/firmware.js";
import { boot, build } from "./support.js";
import { describeWith, SLOW, testWith } from "../../../support/needs.js";
import { real } from "../../../support/engines.js";

describeWith(real("espruino"))("in real Espruino, the bundle does what the script itself does", () => {
  test.for([
    ["function onInit", "var t = 0; function onInit() { R(t); } t = 21;", [21]],
    ["var onInit", "var onInit = function () { R(1); }; onInit = function () { R(2); };", [2]],
    ["const onInit", "const onInit = () => R(1);", [1]],
    ["an undeclared onInit", "onInit = () => R(1);", [1]],
    ["global.onInit", "global.onInit = () => R(1);", [1]],
    ["this.onInit", "this.onInit = () => R(1);", [1]],
    ["onInit that is also called", "function onInit() { R(1); } onInit();", [1, 1]],
    ["a local onInit", "(function () { function onInit() { R(1); } })(); R(0);", [0]],
    ["E.on", 'function a() { R(1); } function b() { R(2); } E.on("init", a); E.on("init", "b()");', [1, 2]],
    ["a timer's string", 'function tick() { R("tick"); } setTimeout("tick()", 1);', ["tick"]],
    [
      "a string that counts",
      'let n = 0; var id = setInterval("R(++n); if (n > 1) clearInterval(id) // end", 1);',
      [1, 2],
    ],
    [
      "a string under a local",
      'var n = 1; function f(n) { setTimeout("R(n++)", n); } f(2); setTimeout(() => R(n), 9);',
      [1, 2],
    ],
    ["a string that declares", 'const k = 4; setTimeout("var made = k", 1); setTimeout(() => R(made), 9);', [4]],
    [
      "a joined string",
      'function show(n) { R(n); } for (var i = 0; i < 2; i++) setTimeout("show(" + i + ")", 1 + 5 * i);',
      [0, 1],
    ],
    ["a template", "class A { f(n) { R(n); } } setTimeout(`new A().f(${1 + 1})`, 1);", [2]],
    [
      "a string from elsewhere",
      'function tick() { R(1); } function later(code) { setTimeout(code, 1); } later("tick()");',
      [1],
    ],
    ["new Function", 'var base = 2; R(new Function("x", "return x + base")(1));', [3]],
    [
      "eval",
      'var top = 1; function f(local) { var other = 3; return eval("top + lo" + "cal + other"); } R(f(2));',
      [6],
    ],
    [
      "members of global",
      'var a = 1; function f() { return 2; } global.a++; R([a, global["f"](), this.a]);',
      [[2, 2, 2]],
    ],
    ["a function in a block", "if (R) { R(0); function f() { return 1; } } R(f());", [0, 1]],
    ["a line that ends in return", "function f(a) { return\n  a + 1;\n} R(f(1));", [2]],
    [
      "sloppy mode",
      '"use strict"; var package = 010; made = "\\101"; R([package, made, (function (a, a) { return a; })(1, 2)]);',
      [[8, "A", 1]],
    ],
    [
      "classes",
      "class A { constructor(n) { this.n = n; } get twice() { return this.n * 2; } static s() { return 1; } } class B extends A { constructor() { super(2); } } R([new B().twice, A.s(), new B() instanceof A]);",
      [[4, 1, true]],
    ],
    [
      "templates",
      "var u, d = new Date(0); R([`${u}|${`${null}${1, 2}`}\\n`, `${d}` == d.toString()]);",
      [["undefined|null2\n", true]],
    ],
    ["Modules.addCached", 'Modules.addCached("mine", "exports.n = 1"); R(require("mine").n);', [1]],
  ])("%s", async ([, source, expected]) => {
    expect(await boot(source)).toEqual(expected);
    expect(await boot((await build(source)).code)).toEqual(expected);
  });

  test.for([
    ["an exported onInit", { "app.ts": "export function onInit(): void { R(1); }" }],
    ["onInit beside a variable named global", { "app.js": "var global = 1; function onInit() { R(global); }" }],
    ["an exported constant", { "app.ts": "export const onInit = () => R(1)" }],
    [
      "an imported one",
      { "app.ts": 'import { onInit } from "./a"; onInit;', "a.ts": "export const onInit = () => R(1);" },
    ],
    ["one in an imported script", { "app.js": 'import "./a.js";', "a.js": "function onInit() { R(1); }" }],
    [
      "a string in another file",
      { "app.js": 'import "./a.js"; function f() { R(1); }', "a.js": 'setTimeout("f(" + ")", 1);' },
    ],
  ])("%s", async ([, files]) => expect(await boot((await build(files)).code)).toEqual([1]));

  test.for([
    "R([...new Uint8Array([1, 2]), ...[3]]); R(Math.max(...new Uint8Array([4, 5]))); R([0, ...new Uint8Array(1)]);",
    "const { a, b: [c = 3, ...d], ...e } = { a: 1, b: [, 4], f: 5 }; R([a, c, d, { ...e, ['g' + a]: 6 }]);",
    "function f(a = 1, ...rest) { return [a, rest]; } R([f(), f(0, 2, 3), f(undefined)]);",
    "var o = { n: 0, m: null }; o.n ||= 2; o.m ??= 3; o.n **= 2; R([o, o.x?.y ?? 0, o.f?.() === undefined]);",
    "var fs = []; for (let i = 0; i < 2; i++) fs.push(() => i); R(fs.map((f) => f())); for (const c of 'ab') R(c);",
    "class A { n = 1; static k = 2; m() { return this.n; } } class B extends A { m() { return super.m() + B.k; } } R(new B().m());",
    "class Own extends Error { constructor() { super('x'); this.code = 1; } } try { throw new Own(); } catch (e) { R([e.code, e.message]); }",
    "function tag(parts, ...values) { return [parts[0], parts.raw[1], values]; } R(tag`a${1}\\n`); try { R(0b11 + 1_0); throw 1; } catch { R(0); }",
  ])("syntax that Espruino lacks does what it does in Node: %s", async (source) => {
    const expected = [];
    runInNewContext(source, { R: (value) => expected.push(JSON.parse(JSON.stringify(value))) });
    expect(await boot((await build(source)).code)).toEqual(expected);
  });

  test("eval finds the user's name where the library has the same", async () => {
    const app = `import { ctr, aes, pad } from "sensorseal/aes"; function fail() { return 7; } function view() { return 1; }
      R([eval("fail() + view()"), pad(ctr(aes(new Uint8Array(16)), new Uint8Array(16), new Uint8Array(1)))[0]]);`;
    expect(await boot((await build(app, { backend: "portable" })).code)).toEqual([[8, 0x66]]);
  });
});

describe("names", () => {
  async function run(source) {
    const printed = [];
    const { board, sealed } = beaconBoard(await build(source), { globals: { R: (text) => printed.push(text) } });
    board.powerOn();
    board.clock.advance(0);
    return { printed, adverts: sealed.length };
  }

  testWith(SLOW)("a user's members keep theirs, even those that the library has too", async () => {
    const own = `var o = { message_: "hi", tables_: 2, seal_: 3 }; R(JSON.stringify(o)); R(JSON.parse('{"nonce_":4}').nonce_);`;
    expect(await run(own + CLIMATE_APP)).toEqual({
      printed: ['{"message_":"hi","tables_":2,"seal_":3}', 4],
      adverts: 1,
    });
  });

  test("no member of the library is shortened to one of the user's", async () => {
    const members = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"].map((letter) => `${letter}: R`);
    const { code } = await build(`R({ ${members} });${CLIMATE_APP}`);
    expect(code.match(/[{,.][A-Z]:/g)).toHaveLength(26);
  });

  test("an app that looks nothing up makes no global", async () => {
    const app =
      'var temp = 1; function f(done) { setTimeout(done, 1); R("temp=" + temp++); } f(f); setTimeout("f()", 1);';
    expect((await build(app)).code).not.toMatch(/global\.(temp|f)\b|defineProperty/);
  });
});

describe("a refusal names the file and line", () => {
  test.for([
    ["var c = E.compiledC(`int f() {}`); R(c);", /E\.compiledC is not on the board/],
    ['R(E.asm("int()", "bx lr"));', /E\.asm is not on the board/],
    ['R(function () { "compiled"; return 1; });', /"compiled" needs.*"jit"/],
    ["save();", /rewind the counter/],
    ["R(new Map());", /no Map/],
    ["R(Math.imul(R, 2));", /no Math\.imul/],
    ['R("€");', /Latin-1/],
    ["a: for (;;) for (;;) if (R()) break a;", /labels/],
    ["R(async () => 1);", /async/],
    ["R(function* () {});", /generators/],
    ["R(new R(...R()));", /arguments of new/],
    ["R(import.meta.url);", /no import\.meta/],
    ['var load = require; load("A");', /require under another name/],
    ['global.require("A");', /sensorseal add A/],
    ["/* \u2028 */ save();", /rewind/],
    ["R(1n);", /not ES5/],
    ["with (R) a();", /no with/],
    ["var = 1;", /Unexpected token|expected/],
    ['setTimeout("tick(", 1);', /run as code, and has a syntax error/],
    ['import("./b.js");', /import\(\) cannot/],
    ['import { nothing } from "sensorseal/firmware"; nothing();', /"nothing" is not exported/],
    [
      'import { bthome } from "sensorseal/firmware"; R(bthome.temprature(1));',
      /"temprature" is not exported by bthome/,
    ],
    ['import "sensorseal/host";', /not one of sensorseal\/aes/],
    ['import "./gone.js";', /"\.\/gone\.js", which does not exist/],
    ["function f() {} function f() {} R(f); export {};", /already been declared/],
  ])("%s", async ([source, reason]) => {
    for (const [name, first] of [
      ["app.js", "// One.\r\nR(2);\r\n\r\n"],
      ["app.ts", "interface Gone {\n  one: 1;\n}\n"],
    ]) {
      const { message } = await build({ [name]: `${first}${source}\nR(5);` }).catch((error) => error);
      expect(message).toMatch(reason);
      expect(message).toMatch(new RegExp(`^\\S*/${name}:4: `));
    }
  });

  test.for([
    "",
    "// Nothing yet.\n",
    'import { startBeacon } from "sensorseal/firmware";',
    "function main() { R(1); }",
  ])("an app that does nothing: %j", (source) => expect(build(source)).rejects.toThrow(/app\.js:1: the app is empty/));

  test("an onInit that Kaluma would never call", () =>
    expect(build("R(1);\nfunction onInit() {}", { board: "KALUMA_PICO" })).rejects.toThrow(/app\.js:2: .*never calls/));
});
