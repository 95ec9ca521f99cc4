import { readFileSync } from "node:fs";
import { expect, onTestFinished, vi } from "vitest";
import { resultIn, runScript, startEngine } from "../../sim/engines.js";
import { nodeClock } from "../../host/system/clock.js";
import { buildFirmware, createReceiver, deriveKeys, provision } from "../../host/index.js";
import { serialPort } from "../../host/ports/serial.js";
import { createGateway } from "../../host/gateway/receiver/link.js";
import { memoryState } from "../../host/gateway/state/replay.js";
import { stuff } from "../../src/transport/link/framing.js";
import { bytes, hex, K } from "../support/bytes.js";
import { MANUAL_TIMERS, realBoard, STAND_INS } from "../support/espruino.js";
import { buildApp, KEYS } from "../support/firmware.js";
import { linkRig } from "../support/link.js";
import { ptyPair } from "../support/pty.js";
import { scratch } from "../support/scratch.js";
import { SOCAT, testWith } from "../support/needs.js";
import { real } from "../support/engines.js";

const LONG = Uint8Array.from({ length: 1024 }, (_, i) => i);
const until = (check) => vi.waitUntil(check, { timeout: 100_000 });

for (const [engine, backend] of [
  ["espruino", "builtin"],
  ["espruino-arm", "thumb"],
]) {
  testWith(real(engine, backend === "thumb" ? "native" : "aes"), SOCAT)(
    `real ${engine} talks to the Node end through a pty`,
    async () => {
      const { ends } = await ptyPair(scratch());
      const firmware = await buildFirmware({ board: "PUCKJS", transport: "uart", backend });
      const wiring = `${STAND_INS}var setup=Serial1.setup;Serial1.setup=function(b){setup.call(Serial1,b,{path:"${ends[0]}"})};`;
      const { folder } = await realBoard(engine, firmware, provision(firmware, KEYS), wiring);
      const stream = await serialPort(ends[1], 9600).open();
      const next = deriveKeys(new Uint8Array(16), KEYS.device, 1);
      const keys = { linkKeys: (device, keyId) => [KEYS, next][keyId] };
      const accepted = [];
      const link = createGateway({
        stream,
        clock: nodeClock,
        keys,
        state: memoryState(),
        onResult: (result) => result.status === "ok" && accepted.push(result),
      });
      let output = "";
      let child;
      function powerOn() {
        child?.kill("SIGKILL");
        child = startEngine(engine, folder, [
          "-e",
          `setInterval(function(){USB.println("vars "+process.memory().usage)},500)`,
        ]);
        child.stdout.on("data", (data) => (output += data));
      }
      onTestFinished(() => (link.close(), stream.close(), void child.kill("SIGKILL")));

      powerOn();
      await until(() => accepted.length);
      expect(accepted[0].readings).toEqual([{ id: 2, name: "temperature", value: 25.06, unit: "°C" }]);
      expect(await new Promise((done) => link.send(LONG, done))).toBe(true);
      await until(() => accepted.some(({ data }) => data === hex(LONG)));
      expect(await new Promise((done) => link.rekey(next, done))).toBe(true);

      if (engine === "espruino-arm") {
        const from = output.length;
        await until(() => output.slice(from).split("vars").length > 4);
        const empty = await realBoard(engine, { code: ";" }, {}, wiring);
        const used =
          Math.min(...[...output.slice(from).matchAll(/vars (\d+)\s/g)].map(([, count]) => +count)) -
          (await empty.boot("report(process.memory().usage)"));
        console.log(`link: ${used} variables`);
        expect(used).toBeLessThanOrEqual(900);
      }

      const before = accepted.at(-1).counter;
      powerOn();
      await until(() => accepted.at(-1).counter > before + 500);
      expect(bytes(accepted.at(-1).raw)[0] & 7).toBe(1);
    },
  );
}

/** Kaluma's modules and timers, for the JerryScript shell. */
const kalumaStandIns = (files) => `
function bytes(hex){var b=new Uint8Array(hex.length/2);for(var i=0;i<b.length;i++)b[i]=parseInt(hex.substr(i*2,2),16);return b}
var files={${Object.entries(files).map(([name, content]) => `"/${name}":bytes("${hex(content)}")`)}},out=[],input,timers=[];
var fs={exists:function(p){return p in files},readFile:function(p){return new Uint8Array(files[p])},unlink:function(p){delete files[p]},
writeFile:function(p,b){files[p]=new Uint8Array(b)},rename:function(a,b){files[b]=files[a];delete files[a]},
register:function(){},mount:function(){},unmount:function(){},readdir:function(){return Object.keys(files).map(function(p){return p.slice(1)})}};
function UART(){}UART.prototype.on=function(e,f){input=f};
UART.prototype.write=function(b){var s="";new Uint8Array(b.buffer).forEach(function(x){s+=(x+256).toString(16).slice(1)});out.push(s)};
function require(n){return n=="fs"?fs:{UART:UART,Flash:Object}}function atob(){}var board={name:"pico"};function analogRead(){return 0.706/3.3}
function setTimeout(f,ms){return timers.push([f,ms])}function clearTimeout(){}var console={log:print},global=this;`;

testWith(real("jerry", "statistics"))("the Kaluma bundle runs in real JerryScript within 64 kB of heap", async () => {
  // The shell has no input, so the host's half is recorded first, against a library board that draws the same counters.
  const rig = linkRig();
  rig.onCommand = (command) => rig.board.send(command);
  rig.board.send(bytes("d2fc40028c0a"));
  rig.clock.advance(5000);
  rig.host.send(LONG);
  rig.clock.advance(20_000);

  const bundle = readFileSync(new URL("../../dist/device/link-kaluma.js", import.meta.url), "latin1");
  const files = provision({ board: {}, needs: { linkKeys: true } }, KEYS);
  const script = `"use strict";${kalumaStandIns(files)}${bundle}
    ${JSON.stringify(rig.down.map(hex))}.forEach(function(wire){timers.splice(0).forEach(function(t){t[1]==250&&t[0]()});input(bytes(wire))});
    print("RESULT "+JSON.stringify(out));`;
  const output = await runScript("jerry", script, { flags: ["--mem-stats"] });
  const receiver = createReceiver({ key: K });
  const results = resultIn(output)
    .map((wire) => receiver.receive(wire))
    .filter(({ status }) => status === "ok");
  expect(results.map(({ readings, data }) => data ?? readings[0].value)).toEqual([27, hex(LONG)]);
  const peak = Number(/Peak allocated = (\d+)/.exec(output)?.[1]);
  console.log(`Kaluma bundle: peak heap ${peak} bytes`);
  expect(peak, "JerryScript must be built with --mem-stats=ON").toBeLessThanOrEqual(65536);
});

testWith(real("espruino-arm", "native"))("forged frames and a failing sensor cost the link no memory", async () => {
  const firmware = await buildApp(
    `import { bthome, startLink } from "sensorseal/firmware";
    const stream = { write() {}, onData: (listener) => (global.feed = listener) };
    global.stats = startLink({ stream, read: () => [bthome.temperature(NaN)] }).stats;`,
    { transport: "uart" },
  );
  const { boot } = await realBoard("espruino-arm", firmware, provision(firmware, KEYS), MANUAL_TIMERS);
  const forged = `new Uint8Array([${stuff(bytes("50563412" + "ab".repeat(20)))}])`;
  const after = (rounds, name) => `for(i=0;i<${rounds};i++){tick();feed(${forged})}${name}=process.memory().usage;`;
  const [first, second, count] = await boot(
    `var i,a=1.5,b=1.5;${after(100, "a")}${after(50, "b")}report([a,b,stats.forged])`,
  );
  expect([Math.abs(second - first) <= 1, count]).toEqual([true, 150]);
});
