// What apps take of a Puck.js's memory, and that no failure takes more of it each time.
import { expect, test } from "vitest";
import { starterSensor } from "../../bench/advert.js";
import { provision } from "../../host/index.js";
import { counterFile } from "../../host/toolchain/provision.js";
import { MANUAL_TIMERS, realBoard, STAND_INS } from "../support/espruino.js";
import { buildApp, KEYS } from "../support/firmware.js";
import { describeWith, testWith } from "../support/needs.js";
import { real } from "../support/engines.js";

testWith(real("espruino-arm", "native"))("the starter sensor takes at most 6,000 bytes and 500 variables", async () => {
  const firmware = await starterSensor();
  const standIns = `${STAND_INS}${MANUAL_TIMERS}var sent=0,last;function onAdvert(a){sent+=a[4]==22;last=a}`;
  const use = "report([process.memory().usage,sent])";
  const [base] = await (await realBoard("espruino-arm", { code: ";" }, {}, standIns)).boot(use);
  const { boot } = await realBoard("espruino-arm", firmware, provision(firmware, KEYS, 100_000), standIns);
  const [used, sent] = await boot(`tick();tick();${use}`);
  console.log(`the starter sensor: ${firmware.size} bytes, ${used - base} variables`);
  expect(sent).toBe(3);
  expect(firmware.size).toBeLessThanOrEqual(6000);
  expect(used - base).toBeLessThanOrEqual(500);
});

const GOOD = "[bthome.count(1)]";
const FULL = counterFile(100);
FULL["0000.ssc"].fill(0, 8, 8 + 252 * 4);

/** What `read` does, and the files that the board has in place of good ones. */
const FAILURES = {
  "a rejection": ['Promise.reject(Error("no"))'],
  // Espruino 2v29 frees a new promise that nothing could settle, and still hands it back.
  "a promise that is never kept": ["new Promise((keep) => (global.unused = keep))"],
  "a promise of a bad reading": ["Promise.resolve(NaN).then((n) => [bthome.count(n)])"],
  "a promise of no list": ["Promise.resolve(5)"],
  "a list of other things": ["[5]"],
  "readings that cannot be sent": ["Array(4).fill(0).map(bthome.count)"],
  "an uncaught error": ["(realTimeout(() => global.missing(), 0), [])"],
  "no key": [GOOD, { "ss.key": "x", "ss.link": "x" }],
  "a lost counter": [GOOD, { "0000.ssc": "x" }],
  "a full counter and a weak cell": [GOOD, FULL],
};

describeWith(real("espruino")).for(["startBeacon", "startLink"])("%s, in real Espruino", (start) => {
  test.for(Object.entries(FAILURES))("loses no memory to %s", async ([, [answer, files]]) => {
    const firmware = await buildApp(
      `import { bthome, ${start} } from "sensorseal/firmware"; ${start}({ read: () => ${answer} });`,
      { transport: start === "startLink" ? "uart" : "advert", backend: "builtin" },
    );
    const standIns = `var realTimeout=setTimeout,faults=1e6;${STAND_INS}${MANUAL_TIMERS}function onAdvert(){}
      Serial1.setup=Serial1.write=function(){};E.getAnalogVRef=function(){return 2};console.log=function(){faults++}`;
    const { boot } = await realBoard("espruino", firmware, { ...provision(firmware, KEYS), ...files }, standIns);
    // Each turn runs every timer that is waiting, and then lets promises settle.
    const [early, late, faults] = await boot(`var used=new Uint32Array(2),turn=1e6;(function next(){
      if(turn++%30==0)used[0]=used[1],used[1]=process.memory().usage;
      if(turn>1e6+60)return report([used[0],used[1],faults-1e6]);
      timers.splice(0).forEach(function(task){task()});realTimeout(function(){realTimeout(next,1)},1)})()`);
    expect(faults).toBeGreaterThan(50);
    // The timers that wait differ a little from turn to turn. A leak would take at least one variable a turn.
    expect(late - early).toBeLessThan(15);
  });
});
