// Reading what a board says in a trial: its stack traces, and whether a text gives a key away.
import fc from "fast-check";
import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { resultIn, runScript } from "../../../../sim/engines.js";
import { oneLine } from "../../../../host/toolchain/flash/console.js";
import { stackOffsets } from "../../../../host/toolchain/flash/espruino-trial.js";
import { TRIAL_HOOKS, trialProgram } from "../../../../host/toolchain/flash/kaluma-trial.js";
import { showsKey } from "../../../../host/toolchain/flash/key-filter.js";
import { bootCode, watchCode } from "../../../../host/toolchain/flash/trial-script.js";
import { createReceiver, provision } from "../../../../host/index.js";
import { currentKeys } from "../../../../host/keys/device.js";
import { buildApp } from "../../../support/firmware.js";
import { testWith } from "../../../support/needs.js";
import { real } from "../../../support/engines.js";

const DEVICE = { name: "shed", secret: "11".repeat(16), id: 0x123456, keyId: 2 };

const escape = (format) => (bytes) => [...bytes].map(format).join("");
const SPELLINGS = {
  raw: (bytes) => bytes,
  "UTF-8": (bytes) => bytes.toString("latin1"),
  hex: (bytes) => bytes.toString("hex"),
  "hex with colons": (bytes) => bytes.toString("hex").toUpperCase().replace(/../g, "$&:"),
  "hex without zeros": escape((byte) => `0x${byte.toString(16)}, `),
  decimal: (bytes) => `new Uint8Array([${bytes.join(", ")}])`,
  signed: (bytes) => new Int8Array(bytes).join(),
  base64: (bytes) => bytes.toString("base64"),
  JSON: (bytes) => Buffer.from(JSON.stringify(bytes.toString("latin1")), "latin1"),
  "\\x": escape((byte) => `\\x${byte.toString(16).padStart(2, "0")}`),
  octal: escape((byte) => `\\${byte.toString(8)}`),
};

test.for(Object.keys(SPELLINGS))("four bytes of any key are found in %s", (spelling) => {
  const secrets = fc.uint8Array({ minLength: 16, maxLength: 16 }).map((bytes) => Buffer.from(bytes).toString("hex"));
  const names = fc.constantFrom("bindKey", "uplinkKey", "downlinkKey");
  fc.assert(
    fc.property(secrets, names, fc.nat(12), fc.stringMatching(/^[a-z ]{0,9}$/), (secret, name, at, before) => {
      const device = { ...DEVICE, secret };
      const part = SPELLINGS[spelling](Buffer.from(currentKeys(device)[name].subarray(at, at + 4)));
      const text = Buffer.concat([Buffer.from(`Error: ${before} `), Buffer.from(part)]);
      return showsKey(text, device) && !showsKey(text, DEVICE);
    }),
  );
});

describe("Espruino's stack", () => {
  const code =
    "!function(){var a=1;function f(){return a.b.c}var o={read:function(){var z=2;return [f()]}};o.read()}();";

  // The formats of jslPrintPosition and jslPrintTokenLineMarker, with each caret's indent counted.
  test.for([
    ["since 2v27", "    at f (.bootcde:1:44)\na.b.c\n^3\n    at read (.bootcde:0:88)\n\n^18", [43, 87]],
    [
      "before",
      ' at line 1 col 44 in .bootcde\na.b.c\n^3\nin function "f" called from line 1 col 88 in .bootcde',
      [43, 87],
    ],
    ["with no file named", "    at f (:1:4)\na.b.c\n^3\n    at x (:1:70)\n...var z=2;return [f()]...\n^21", [43, 87]],
    ["with code that is in two places, or in none", " at line 1 col 1\nvar \n^0\n at REPL (:1:9)\neval(x)\n^6", []],
  ])("%s", ([, stack, offsets]) => {
    expect(stackOffsets(stack, code)).toEqual(offsets);
  });

  test("any text gives numbers", () => {
    const piece = fc.constantFrom("\n", "^", "3", "...", ".bootcde:1:", "a.b.c", "\r", "line 1 col ", " in .bootcde");
    fc.assert(fc.property(fc.string({ unit: piece }), (stack) => stackOffsets(stack, code).every(Number.isFinite)));
  });
});

describe("Kaluma's trial program", () => {
  const code =
    'var a=1,b=[];function f(){try{throw a}catch(e){return e}}a++;b.push(f(),/ ,/.source,"x y",`${a} z`);out(b)';

  test("means the same wherever its places begin, and runs only when called", async () => {
    await fc.assert(
      fc.asyncProperty(fc.uniqueArray(fc.nat(code.length - 1), { size: "large" }), async (offsets) => {
        const places_ = offsets.sort((a, b) => a - b).map((offset) => [offset, `app.ts:${offset}`]);
        const results = [];
        const global = { out: (list) => results.push([...list]) };
        runInNewContext((await trialProgram({ code, places_ })).code, Object.assign(global, { global }));
        expect(results).toEqual([]);
        global.ssProgram();
        expect(results).toEqual([[2, " ,", "x y", "2 z"]]);
      }),
    );
  });

  test("maps JerryScript's lines back, and leaves out what was typed", async () => {
    const places_ = [0, 13, 57].map((offset) => [offset, "app.ts"]);
    const { offsetsIn } = await trialProgram({ code, places_ });
    expect(offsetsIn("<anonymous>:3\n<anonymous>:4\n<anonymous>:1")).toEqual([13, 57]);
  });

  testWith(real("jerry"))("is watched in real JerryScript", async () => {
    const source = `import { bthome, startLink } from "sensorseal/firmware";
      startLink({ read: () => [bthome.temperature(21.5)], stream: { write() {}, onData() {} } });`;
    const firmware = await buildApp(source, { board: "KALUMA_PICO" });
    const files = Object.entries(provision(firmware, currentKeys(DEVICE))).map(([name, file]) => [
      `/${name}`,
      [...file],
    ]);
    const kaluma = `var global=globalThis,console={log:print},timers=[],said=[],files=new Map(${JSON.stringify(files)}),
      setTimeout=(task,wait)=>timers.push([task,wait]),btoa=(data)=>typeof data=="string"?data:Array.from(data),
      ssSay=(report)=>said.push(report),ssEnd=()=>print("RESULT "+JSON.stringify(said)),
      board={name:"pico"},atob=()=>{},require=()=>({register(){},mount(){},unmount(){},Flash:Object,exists:(path)=>files.has(path),readdir:()=>[...files.keys()].map((path)=>path.slice(1)),
        readFile:(path)=>new Uint8Array(files.get(path)),writeFile:(path,bytes)=>files.set(path,bytes),
        rename:(from,to)=>files.set(to,files.get(from)).delete(from)})`;
    const hooks = [...watchCode(4, DEVICE), ...TRIAL_HOOKS].map(oneLine);
    const ticks = "for(var timer of timers)if(timer[1]==250)timer[0]()";
    const script = [
      '"use strict"',
      kaluma,
      (await trialProgram(firmware)).code,
      ...hooks,
      bootCode("ssProgram()"),
      ticks,
    ];
    const reports = resultIn(await runScript("jerry", script.join(";\n")));
    const packet = new Uint8Array(reports.find((report) => report.packet).packet);
    expect(createReceiver({ devices: [DEVICE] }).receive(packet).readings).toMatchObject([{ value: 21.5 }]);
    expect(reports.at(-1)).toEqual({ milliseconds: 1000, waiting: 0 });
  });
});
