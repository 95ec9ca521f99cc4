import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { starterSensor } from "../../../bench/advert.js";
import { estimateLife } from "../../../host/lab/battery/estimate.js";
import { COUNT, counted } from "../../../host/lab/battery/work.js";
import { cli } from "../../support/cli.js";
import { buildApp } from "../../support/firmware.js";
import { describeWith, SLOW } from "../../support/needs.js";
import { scratch } from "../../support/scratch.js";

const IMPORTS = `import { bthome, startBeacon, startLink } from "sensorseal/firmware";`;
const READ = "read: () => [bthome.battery(50), bthome.temperature(20)]";
const HOURLY = `seconds: 3600, ${READ}`;
const estimate = async (body, options) => estimateLife({ firmware: await buildApp(IMPORTS + body, options), seed: 1 });
const near = (value, share = 0.05) =>
  expect.toSatisfy((found) => Math.abs(found / value - 1) <= share, `near ${value}`);

test("a counted program does what it did, and each turn of a loop is counted", () => {
  const source = `function f(n){"use strict";for(var s=0,i=0;i<n;i++)if(i%2)s+=i;else for(;;)break;s++;do s--;while(s>30)
    switch(s){case 1:return}return typeof q=="undefined"&&!this?s:-1}function g(){}g(),f(9)`;
  const { code, stretches } = counted(source);
  let turns = 0;
  const count = (index) => void (turns += !stretches[index].work.calls && stretches[index].work.characters > 0);
  expect([runInNewContext(code, { [COUNT]: count }), turns]).toEqual([runInNewContext(source), 9 + 5 + 1]);
});

test("sim --battery prints the life, its parts and its assumptions", async () => {
  const cwd = scratch({ "app.ts": `${IMPORTS} startBeacon({ ${HOURLY} });` });
  const { code, stdout } = await cli(["sim", "app.ts", "--battery"], { cwd });
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /^A CR2032 should last about 2\.8 years\.\n\nsleep +3 µA.*\nradio +5\.2 µA.*\ncode .*24 messages/,
  );
  expect(stdout).toMatch(/assumes that:\n- 200 mAh/);
});

describeWith(SLOW)("the estimate", () => {
  test("gives the starter sensor over 2.5 years", async () => {
    const { days, daily, uncounted } = estimateLife({ firmware: await starterSensor(), seed: 1 });
    expect(days / 365.25).toBeGreaterThan(2.5);
    expect([daily.messages, uncounted]).toEqual([near(1440, 0.01), []]);
  });

  test("gives Espruino's own 22 µA for adverts every 375 ms, and follows the power", async () => {
    const [usual, loud, soft] = await Promise.all(
      [0, 4, -20].map((power) => estimate(`startBeacon({ interval: 375, txPower: ${power}, ${HOURLY} });`)),
    );
    expect(usual.microamps.total).toEqual(near(22, 0.01));
    expect(loud.microamps.radio).toBeGreaterThan(1.2 * usual.microamps.radio);
    expect(soft.microamps.radio).toBeLessThan(0.8 * usual.microamps.radio);
  });

  test("follows the rate of readings and the back end", async () => {
    const codeOf = async (seconds, backend) =>
      (await estimate(`startBeacon({ seconds: ${seconds}, ${READ} });`, { backend })).microamps.code;
    const usual = await codeOf(600);
    expect(await codeOf(6)).toEqual(near(100 * usual));
    expect(await codeOf(600, "portable")).toBeGreaterThan(50 * usual);
  });

  test("counts a wait in a loop, and an LED, by their time", async () => {
    const { microamps } = await estimate(`startBeacon({ ${HOURLY} }); setInterval(() => {
      for (const end = getTime() + 0.1; getTime() < end;);
      LED1.set(); setTimeout(() => LED1.reset(), 1000) }, 100000);`);
    expect(microamps).toMatchObject({ code: near(4000 / 1000), leds: near(1500 / 100) });
  });

  test("counts a watched button and its presses, and names what it leaves out", async () => {
    const { microamps, daily, uncounted } = await estimate(`const beacon = startBeacon({});
      setWatch(() => { beacon.send([bthome.button("press")]); Puck.magOn(); }, BTN, { repeat: true });`);
    expect([microamps.sleep, daily.messages, uncounted]).toEqual([near(12), 20, [expect.stringMatching("magnet")]]);
    expect(daily.adverts).toEqual(near(86_400 / 10.245 + 20 * 22, 0.01));
  });

  test("has a quiet link at Espruino's 32 µA, and a busy one at its 600", async () => {
    const [quiet, busy] = await Promise.all(
      [3600, 5].map((seconds) => estimate(`startLink({ seconds: ${seconds}, ${READ} });`)),
    );
    expect([quiet.microamps.total, busy.microamps.sleep + busy.microamps.radio]).toEqual([near(32, 0.2), near(600)]);
    expect(busy.microamps.code).toEqual(near(720 * quiet.microamps.code, 0.1));
  });

  test.for([
    ["--board BANGLEJS2", "", 1, /not those of Bangle.js 2/],
    ["--transport uart", "", 1, /a UART/],
    ["--count 3", "", 2, /cannot be used with/],
    ["app.ts", "startBeacon({});", 1, /sends nothing/],
    ["app.ts", "let n = 250; startBeacon({ read: () => [bthome.battery(n++)] });", 1, /the app fails.*range/],
  ])("is refused for %s %s", async ([words, body, status, reason]) => {
    const cwd = scratch({ "app.ts": IMPORTS + body });
    const { code, stdout, stderr } = await cli(["sim", "--battery", ...words.split(" ")], { cwd });
    expect([code, stdout, stderr]).toEqual([status, "", expect.stringMatching(reason)]);
  });
});
