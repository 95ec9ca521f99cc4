import { describe, expect, test } from "vitest";
import { resultIn, runScript, storeFiles } from "../../sim/engines.js";
import { createBoard } from "../../sim/index.js";
import { findBoard } from "../../host/toolchain/boards.js";
import { scratch } from "../support/scratch.js";
import { testWith } from "../support/needs.js";
import { real } from "../support/engines.js";

function run(name, code) {
  const board = createBoard({ firmware: { board: findBoard(name), code } });
  board.powerOn();
  board.clock.advance(1000);
  return board;
}

const START = `var seen=[];function see(v){seen.push(v)}
process.on("uncaughtException",function(e){see("uncaught "+(e.message||e))});
setTimeout(function(){print("RESULT "+JSON.stringify(seen))},400);`;

const PROGRAMS = {
  "boot code, init listeners, onInit, then promises": [
    `Promise.resolve().then(function(){see("promise")});function onInit(){see("onInit")}
     E.on("init",function(){see("init 1")});E.on("init","see('init 2')");see("boot");throw "at boot"`,
    ["boot", "uncaught at boot", "init 1", "init 2", "onInit", "promise"],
  ],
  "timers take code and arguments, and outlive a throw": [
    `setTimeout("see('code')",1);setTimeout(function(a,b){see(a+b)},50,1,2);
     var n=0,i=setInterval(function(){if(++n==2)clearInterval(i);throw "tick "+n},100);
     try{clearTimeout(undefined)}catch(e){see("refused")}`,
    ["refused", "code", 3, "uncaught tick 1", "uncaught tick 2"],
  ],
  "chains of promises": [
    `new Promise(function(r){setTimeout(r,50,1)}).then(function(v){return Promise.all([v,Promise.resolve(2)])})
       .then(function(v){see(v);throw "thrown"}).then(see).catch(function(e){see("caught "+e)});
     see(typeof Promise.race+typeof Promise.resolve().finally)`,
    ["undefinedundefined", [1, 2], "caught thrown"],
  ],
  "a rejection with no handler at the time is uncaught": [
    `var p=Promise.reject("late");setTimeout(function(){p.catch(see)},50)`,
    ["uncaught Unhandled promise rejection: late", "late"],
  ],
  "a catch on a promise that is already fulfilled rejects": [
    `var p=Promise.resolve(1);setTimeout(function(){p.catch(see)},50)`,
    ["uncaught Unhandled promise rejection: 1"],
  ],
};

describe.each(Object.entries(PROGRAMS))("Espruino: %s", (_, [code, expected]) => {
  test("in the simulator", () => expect(resultIn(run("PUCKJS", START + code).log.join("\n"))).toEqual(expected));

  testWith(real("espruino"))("in the real interpreter", async () => {
    const folder = scratch();
    await storeFiles("espruino", folder, { ".bootcde": START + code });
    expect(resultIn(await runScript("espruino", "", { folder, flags: ["-e", "0"] }))).toEqual(expected);
  });
});

test("with no listener, or one that throws, an error is logged", () => {
  expect(run("PUCKJS", `Promise.reject(Error("no"))`).log).toEqual([
    "Uncaught Error: Unhandled promise rejection: Error: no",
  ]);
  expect(run("PUCKJS", `process.on("uncaughtException",function(){throw "second"});throw 1`).log).toEqual([
    "Uncaught second",
  ]);
});

test("promises that never let time pass are an error, and no hang", () => {
  expect(run("PUCKJS", `(function f(){Promise.resolve().then(f)})()`).log).toEqual([
    expect.stringContaining("without end"),
  ]);
});

test("Kaluma runs async functions on virtual time, and keeps rejections from Node", async () => {
  const board = run(
    "KALUMA_PICO",
    `(async()=>{await new Promise(r=>setTimeout(r,500));print(millis());throw Error("unheard")})();Promise.reject(1);
     setInterval(()=>{print("once");throw "ends"},100)`,
  );
  expect(board.log).toEqual(["once", "Uncaught ends", "500"]);
  // Vitest fails the run if Node reports an unhandled rejection here.
  await new Promise(setImmediate);
});
