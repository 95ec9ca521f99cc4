// The profiles, against the real images where there are any, and against Espruino's board files.
import { execFileSync } from "node:child_process";
import { setImmediate as nextTurn } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { findBoard } from "../../host/toolchain/boards.js";
import { namesOn } from "../../sim/espruino/names.js";
import { NAMES as KALUMA_NAMES } from "../../sim/kaluma/names.js";
import { exchange } from "../../sim/images/console.js";
import { image } from "../support/images.js";
import { describeWith, testWith, tool } from "../support/needs.js";
import { ask, picoWith } from "../support/pico.js";
import { PUCK, puckImage, realPuck } from "../support/puck.js";
import { checkout, upstream } from "../support/upstream.js";
import { booted, ESPRUINO_BOARDS, valueOn } from "./support.js";

const SCRIPT = fileURLToPath(new URL("espruino-board.py", import.meta.url));

/** Each gives a function from an expression to its value on the real image. */
function onPuck() {
  const puck = realPuck();
  puck.until(puck.connectable);
  puck.advance(500);
  const connection = puck.connect({ mtu: 53 });
  return (expression) => puck.evaluate(expression, connection);
}

function onPico(name) {
  const pico = picoWith(name);
  return (expression) => ask(pico, expression);
}

const STRUCTURAL = "constructor prototype name length toString valueOf __proto__ undefined".split(" ");
const comparable = (names) => [...new Set(names)].filter((name) => !STRUCTURAL.includes(name)).sort();

/** Espruino does not list a prototype's methods, so an instance is asked for each that it might have. */
const INSTANCES = {
  Array: "[]",
  ArrayBufferView: "new Uint8Array(1)",
  DataView: "new DataView(new ArrayBuffer(1))",
  Date: "new Date(0)",
  Function: "function(){}",
  I2C: "I2C1",
  Number: "1.5",
  Object: "{}",
  OneWire: "new OneWire(D2)",
  Pin: "D1",
  Promise: "Promise.resolve()",
  SPI: "SPI1",
  Serial: "Serial1",
  StorageFile: "require('Storage').open('log','r')",
  String: "''",
};

/** On any board, or in Node, where the simulator runs. */
function methodsAnywhere(owner) {
  const inNode = owner === "ArrayBufferView" ? Object.getPrototypeOf(Uint8Array) : globalThis[owner];
  const onBoards = ESPRUINO_BOARDS.flatMap((name) => namesOn(name)[`${owner}.prototype`] ?? []);
  return comparable([...onBoards, ...Object.getOwnPropertyNames(inNode?.prototype ?? {})]);
}

for (const [name, needs, start] of [
  ["PUCKJS", puckImage(PUCK), onPuck],
  ["RP2040_PICO", image("espruino-rp2040"), () => onPico("espruino-rp2040")],
]) {
  testWith(needs)(`${name} has its image's name, memory, Storage, globals and methods`, async () => {
    const [real, simulated, profile, names] = [start(), booted(name), findBoard(name), namesOn(name)];
    for (const expression of [
      "[process.env.BOARD,process.env.STORAGE,process.env.MODULES.split(',').sort()]",
      "[process.memory().total,process.memory().blocksize]",
      "require('Storage').getFree()",
    ]) {
      expect.soft(valueOn(simulated, expression), expression).toEqual(real(expression));
    }
    expect.soft(real("require('Flash').getPage(process.memory().flash_code_start).length")).toBe(profile.page);
    real("require('Storage').write('file','Some bytes of text')");
    expect.soft(real("E.getAddressOf(require('Storage').read('file'),true)!=0")).toBe(profile.mapped);

    for (const owner of Object.keys(names).filter((other) => other !== "require" && !other.includes("."))) {
      const expression = names.require.includes(owner) ? `require("${owner}")` : owner;
      const list = `Object.getOwnPropertyNames(${expression})`;
      expect.soft(comparable(valueOn(simulated, list)), owner).toEqual(comparable(real(list)));
    }
    for (const [owner, instance] of Object.entries(INSTANCES)) {
      await nextTurn();
      const candidates = methodsAnywhere(owner);
      const list = `(function(o){return ${JSON.stringify(candidates.join(" "))}.split(" ").filter(function(name){
        try{return typeof o[name]=="function"}catch(absent){}})})(${instance})`.replace("\n", "");
      expect.soft(valueOn(simulated, list), instance).toEqual(real(list));
    }
  });
}

testWith(image("kaluma-rp2040"))("KALUMA_PICO has its image's name, memory, storage, globals and methods", async () => {
  const [pico, simulated, profile] = [picoWith("kaluma-rp2040"), booted("KALUMA_PICO"), findBoard("KALUMA_PICO")];
  const about = `[board.name,board.LED,process.arch,process.platform,process.version,process.memoryUsage().heapTotal,
    process.builtin_modules.slice().sort()]`.replace("\n", "");
  expect.soft(valueOn(simulated, about)).toEqual(ask(pico, about));
  expect.soft(+exchange(pico, ".flash -t\r", /-t\r\n(\d+)\r\n/)[1]).toBe(profile.storage);
  expect.soft(ask(pico, 'new (require("flash").Flash)().ioctl(5)')).toBe(profile.page);

  for (const owner of Object.keys(KALUMA_NAMES).filter((other) => other !== "require")) {
    await nextTurn();
    const list = `Object.getOwnPropertyNames(${owner === "fs" ? 'require("fs")' : owner})`;
    // Two underscores mark what Kaluma keeps for itself.
    const real = ask(pico, list).filter((name) => !name.startsWith("__"));
    expect.soft(comparable(valueOn(simulated, list)), owner).toEqual(comparable(real));
  }
  // These model a part of the real class, and must add nothing to it.
  for (const name of ["ADC", "GPIO", "I2C", "LED", "SPI", "UART"]) {
    const prototype = `require("${name.toLowerCase()}").${name}.prototype`;
    const methods = JSON.stringify(valueOn(simulated, `Object.getOwnPropertyNames(${prototype})`));
    expect.soft(ask(pico, `${methods}.filter(name=>!(name in ${prototype}))`), name).toEqual([]);
  }
});

describeWith(checkout("Espruino"), tool("python3"))("by Espruino's board files", () => {
  // The Linux build's memory and Storage are not fixed by its file.
  const names = ESPRUINO_BOARDS.filter((name) => name !== "LINUX");
  let files;

  test.for(names)("%s has its name, memory, Storage, AES and pins", (name) => {
    files ??= JSON.parse(execFileSync("python3", [SCRIPT, upstream("Espruino"), ...names]));
    const [{ info, chip }, profile, { AES = [] }] = [files[name], findBoard(name), namesOn(name)];
    expect(booted(name).evaluate("process.env.BOARD")).toBe(info.boardname ?? name);
    // With JSVAR_MALLOC the file gives only a ceiling, and the free heap decides.
    if (info.build.makefile.join().includes("JSVAR_MALLOC")) expect(profile.variables).toBeLessThan(info.variables);
    else expect(profile.variables).toBe(info.variables);
    // src/jsutils.h: a reference of 14 bits or more no longer packs into 13 bytes.
    expect(profile.variableBytes).toBe(info.variables < 2 ** 13 ? 13 : 14);
    const { pages, page_size: page } = chip.saved_code;
    expect([profile.storage, profile.page]).toEqual([pages * page, page]);
    expect(profile.builtin).toBe(AES.includes("ccmEncrypt") ? "ccm" : AES.includes("encrypt") ? "ecb" : undefined);
    expect(profile.backends.includes("thumb")).toBe(/^(NRF52|STM32|RP2)/.test(chip.family));
    expect(profile.transports.includes("advert")).toBe(chip.family === "NRF52");
    const { default_console_tx: tx, default_console_rx: rx } = info;
    expect(profile.uartPins).toEqual(chip.family === "NRF52" && tx ? { tx, rx } : undefined);
  });
});
