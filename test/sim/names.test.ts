// Each simulated board has the names that its firmware has, and no others.
import { execFile, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { resultIn, runScript } from "../../sim/engines.js";
import { namesOn } from "../../sim/espruino/names.js";
import { wiringOf } from "../../sim/espruino/wiring.js";
import { NAMES as KALUMA } from "../../sim/kaluma/names.js";
import { checkout, upstream } from "../support/upstream.js";
import { booted, ESPRUINO_BOARDS, valueOn } from "./support.js";
import { describeWith, firstOrAll, testWith, tool } from "../support/needs.js";
import { real } from "../support/engines.js";

const SCRIPT = fileURLToPath(new URL("espruino-names.py", import.meta.url));
const STRUCTURAL =
  "constructor prototype name length toString valueOf __proto__ buffer byteLength byteOffset undefined".split(" ");
const comparable = (names) => [...new Set(names)].filter((name) => !STRUCTURAL.includes(name)).sort();

describeWith(
  checkout("Espruino"),
  tool("python3"),
  tool("make"),
)("by Espruino's source", () => {
  test.each(firstOrAll(ESPRUINO_BOARDS))("%s", async (name) => {
    const { stdout } = await promisify(execFile)("python3", [SCRIPT, upstream("Espruino"), name]);
    const { pins, devices, analog, require: modules, global: globals, ...owners } = JSON.parse(stdout);
    const board = booted(name);
    const own = (expression) => comparable(Object.getOwnPropertyNames(board.evaluate(expression)));

    // A board with a screen makes `g` at boot, and the Linux profile has a stand-in for the radio.
    const more = { LINUX: ["NRF", "Bluetooth"], BANGLEJS: ["g"], BANGLEJS2: ["g"], PIXLJS: ["g"] }[name] ?? [];
    expect(own("global")).toEqual(comparable([...globals, ...pins, ...more]));
    expect(board.evaluate("process.env.MODULES").split(",").sort()).toEqual(modules);
    for (const [owner, members] of Object.entries(owners)) {
      if (owner.endsWith(".prototype") && !namesOn(name)[owner]) continue;
      const expression = modules.includes(owner) ? `require("${owner}")` : owner;
      expect(own(expression), owner).toEqual(comparable(members));
    }
    for (const [device, pin] of devices.map((pair) => pair.split("=")))
      expect(valueOn(board, `String(${device})`)).toBe(pin);
    expect([...wiringOf(name).analog].sort()).toEqual(analog);
  });
});

testWith(real("espruino", "name", "libraries"))(
  "the real Linux interpreter has the same members as its profile",
  async () => {
    const objects = 'E Math Object Number Array process console Promise [] "" D1 I2C1 SPI1 Serial1 require("Storage")';
    const ofNode = [Math, Object, Number, Array, Promise, Array.prototype, String.prototype, Object.prototype, console];
    const ofBoards = ESPRUINO_BOARDS.flatMap((name) => Object.values(namesOn(name)));
    // On Espruino, E and its like are functions, a pin is a number, and E.internal is an object. Here they are not.
    const known = ["apply", "bind", "call", "replaceWith", "toFixed", "internal"];
    const all = [...ofNode.map(Object.getOwnPropertyNames), ...ofBoards].flat();
    const candidates = comparable(all).filter((name) => !known.includes(name));
    // Split all at once, the names would not fit in its memory.
    const expression = `(function(names){return [${objects.replaceAll(" ", ",")}].map(function(o){
    for(var found="",at=0,end;(end=names.indexOf(" ",at))>0;at=end+1)
      try{if(typeof o[names.substring(at,end)]=="function")found+=names.substring(at,end+1)}catch(absent){}
    return found})})("${candidates.join(" ")} ")`;
    const members = resultIn(await runScript("espruino", `print("RESULT "+JSON.stringify(${expression}))`));
    expect(valueOn(booted("LINUX"), expression)).toEqual(members);
  },
);

testWith(checkout("kaluma"))("Kaluma has the names in its source", () => {
  const show = (path) =>
    spawnSync("git", ["show", `1.2.1:${path}`], { cwd: upstream("kaluma"), encoding: "utf8" }).stdout;
  const all = (text, pattern) => [...text.matchAll(pattern)].map(([, name]) => name);
  const [strings, c, startup] = ["include/magic_strings.h", "src/global.c", "src/modules/startup/startup.js"].map(show);
  const spelled = (macro) => new RegExp(`#define ${macro} "(\\w+)"`).exec(strings)[1];
  const setOn = (owner) => all(c, new RegExp(`set_property\\w*\\(\\s*${owner},\\s*(MSTR_\\w+)`, "g")).map(spelled);
  const inSource = {
    global: ["global", ...setOn("global"), ...all(startup, /global(?:\.|, ")(\w+)(?: =|",)/g)],
    require: /set\(MODULES([^)]*)\)/
      .exec(show("targets/rp2/target.cmake"))[1]
      .trim()
      .split(/\s+/)
      .filter((name) => JSON.parse(show(`src/modules/${name}/module.json`)).require),
    console: setOn("console"),
    process: all(/void register_global_process_object[^]*?\n}/.exec(c)[0], /(MSTR_(?!PROCESS)\w+)/g).map(spelled),
    board: [
      ...setOn("board"),
      ...all(startup, /^ {2}(\w+): function/gm),
      ...all(show("targets/rp2/boards/pico/board.js"), /board\.(\w+) =/g),
    ],
    storage: all(show("src/modules/storage/storage.js"), /exports(?:\.|, ")(\w+)/g),
    fs: all(show("src/modules/fs/fs.js"), /^exports\.([a-zA-Z]+)/gm),
  };
  // The language has these two already.
  inSource.global = inSource.global.filter((name) => !name.endsWith("URIComponent"));
  const sorted = (names) => Object.entries(names).map(([owner, list]) => [owner, [...new Set(list)].sort()]);
  expect(sorted(KALUMA)).toEqual(sorted(inSource));
});

test("a call that a board lacks is missing, and one that is not modelled says so", () => {
  const withBattery = ESPRUINO_BOARDS.filter((name) => booted(name).evaluate("!!E.getBattery"));
  expect(withBattery).toEqual(["PUCKJS", "BANGLEJS", "BANGLEJS2", "PIXLJS"]);
  const lacking = "typeof Puck+typeof LED3+typeof D32+typeof I2C2+typeof [].flat+typeof Array.from";
  expect(booted("MDBT42Q").evaluate(lacking)).toBe("undefined".repeat(6));
  for (const call of ["E.FFT()", "Puck.capSense()", "new Waveform(1)", 'require("Flash").read()', "I2C.find()"])
    expect(() => booted("PUCKJS").evaluate(call)).toThrow(/is on the real board, but the simulator does not model it/);
  const kaluma = booted("KALUMA_PICO");
  expect(() => kaluma.evaluate("tone(1)")).toThrow(/^tone is on the real board/);
  expect(() => kaluma.evaluate('require("rtc")')).toThrow(/rtc is on the real board/);
  expect(() => kaluma.evaluate('require("crypto")')).toThrow("Failed to load module");
  expect(kaluma.evaluate("typeof E+typeof WebAssembly")).toBe("undefinedundefined");
});
