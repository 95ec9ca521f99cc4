import { expect, test } from "vitest";
import { buildFirmware, provision } from "../../host/index.js";
import { counterFile } from "../../host/toolchain/provision.js";
import { bytes, K, S, S_COUNTER } from "../support/bytes.js";
import { MANUAL_TIMERS, realBoard, STAND_INS } from "../support/espruino.js";
import { buildApp, CLIMATE_APP, KEYS } from "../support/firmware.js";
import { openAdvert, sealBthome } from "../support/oracle.js";
import { describeWith, testWith } from "../support/needs.js";
import { real } from "../support/engines.js";

const RECORDING = `${STAND_INS}${MANUAL_TIMERS}var sent=[];function onAdvert(a){sent.push(hex(a))}`;
const flash = (engine, firmware, counter) => realBoard(engine, firmware, provision(firmware, KEYS, counter), RECORDING);

for (const engine of ["espruino", "espruino-arm"]) {
  const best = engine === "espruino" ? "portable" : "thumb";

  describeWith(real(engine, "aes"), engine === "espruino-arm" && real(engine, "native"))(
    `the beacon in real ${engine}`,
    () => {
      test.for([
        { backend: best },
        { backend: "fast" },
        { backend: "builtin" },
        { backend: "builtin", board: "BANGLEJS2" },
        { tables: "flash" },
      ])("gives the specification's packet with %o", async (options) => {
        const { boot } = await flash(engine, await buildApp(CLIMATE_APP, options), S_COUNTER);
        expect(await boot("report([sent,E.getConsole()])")).toEqual([["0201061216d2fc" + S], null]);
      });

      test("counts on through reboots and counter roll-overs, on its real Storage", async () => {
        const firmware = await buildApp(CLIMATE_APP, { backend: best });
        const files = { ...provision(firmware, KEYS), ...counterFile(100, 24) };
        const { boot } = await realBoard(engine, firmware, files, RECORDING);
        const counters = [];
        for (let i = 0; i < 6; i++) {
          for (const advert of await boot("while(sent.length<2)tick();report(sent)"))
            counters.push(openAdvert(bytes(advert)).counter);
        }
        expect(counters).toEqual([0, 1, 3, 4, 6, 7].flatMap((lease) => [100 + lease * 1024, 101 + lease * 1024]));
        await boot(`require("Storage").list(/ssc/).forEach(function(n){require("Storage").erase(n)});report(0)`);
        const [fault, ...rest] = await boot("report(sent)");
        expect([Buffer.from(bytes(fault)).toString("latin1", 5), rest]).toEqual(["sensorseal: counter-lost", []]);
      });

      test("says that it has no key", async () => {
        const { boot } = await realBoard(engine, await buildApp(CLIMATE_APP, { backend: best }), {}, RECORDING);
        expect((await boot("report(sent)")).map((advert) => Buffer.from(bytes(advert)).toString("latin1", 5))).toEqual([
          "sensorseal: no-key",
        ]);
      });

      test("passes 2^31, stops after 2^32 - 1, and cannot be saved", async () => {
        const firmware = await buildApp(CLIMATE_APP, { backend: best });
        for (const counter of [0x7fffffff, 0xfffffffe]) {
          const { boot } = await flash(engine, firmware, counter);
          const [sent, save] = await boot("tick();tick();report([sent,typeof save])");
          expect(sent.slice(0, 2)).toEqual(
            [counter, counter + 1].map((at) => "0201061216d2fc" + sealBthome("02ca0903bf13", at)),
          );
          expect(Buffer.from(bytes(sent[2])).includes("counter-spent")).toBe(counter === 0xfffffffe);
          expect(save).not.toBe("function");
        }
      });

      test("refuses a typed array as an object at once, and not only when its lease ends", async () => {
        const firmware = await buildApp(
          `import { bthome, startBeacon } from "sensorseal/firmware";
        const beacon = startBeacon({});
        for (let i = 0; i < 2; i++) {
          try { beacon.send([new Uint8Array([1, 100])]); } catch (error) { beacon.send([bthome.text(error.message)]); }
        }`,
          { backend: best },
        );
        const sent = await (await flash(engine, firmware)).boot("report(sent)");
        const refusal = "5306" + Buffer.from("object").toString("hex");
        expect(sent.map((advert) => openAdvert(bytes(advert)).objects)).toEqual([refusal, refusal]);
      });

      test("encodes wide, signed and special objects as the format says", async () => {
        const firmware = await buildApp(
          `import { bthome as b, startBeacon } from "sensorseal/firmware";
        const beacon = startBeacon({});
        beacon.send([b.countS32(-365690134), b.count(4294967295), b.motion(true), b.button("hold_press")]);
        beacon.send([b.text("é!"), b.dimmer("rotate_left", -3), b.firmwareVersionShort("6.1.0")]);
        try { b.battery(NaN); } catch (error) { beacon.send([b.text(error.message)]); }`,
          { backend: best },
        );
        const sent = await (await flash(engine, firmware)).boot("while(timers.length)tick();report(sent)");
        expect(sent.map((advert) => openAdvert(bytes(advert), { key: K }).objects)).toEqual([
          "21013a803effffffff5bea0234ea",
          "3c01fd5303c3a921f2000106",
          "530572616e6765",
        ]);
      });
    },
  );
}

testWith(real("espruino-arm", "native"))(
  "the ready beacon takes at most 500 variables, and does not grow",
  async () => {
    const firmware = await buildFirmware({ board: "PUCKJS" });
    const counting = `${STAND_INS}${MANUAL_TIMERS}var sent=0,last;function onAdvert(a){sent++;last=a}`;
    const measure = "var used=[0,0,0];function use(i){used[i]=process.memory().usage}use(0);";
    const empty = await realBoard("espruino-arm", { code: ";" }, {}, counting);
    const [base] = await empty.boot(`${measure}report(used)`);
    // Espruino packs a small number into its name, so a low counter would seem to grow once.
    const { boot } = await realBoard("espruino-arm", firmware, provision(firmware, KEYS, 100_000), counting);
    const run = "var i;for(i=0;i<9;i++)tick();use(1);for(i=0;i<1100;i++)tick();use(2);";
    const [used, sent, last] = await boot(`${measure}${run}report([used,sent,hex(last)])`);
    console.log(`beacon: ${used[1] - base} variables`);
    expect(used[1] - base).toBeLessThanOrEqual(500);
    expect(used[2]).toBe(used[1]);
    expect([sent, openAdvert(bytes(last))]).toEqual([1110, { counter: 101_109, objects: "016402ca09" }]);
  },
);

testWith(real("espruino-arm", "native"))("a sensor that fails at every reading costs no memory", async () => {
  const firmware = await buildApp(CLIMATE_APP.replace("25.06", "NaN"));
  const { boot } = await realBoard(
    "espruino-arm",
    firmware,
    provision(firmware, KEYS),
    `${STAND_INS}${MANUAL_TIMERS}function onAdvert(){}`,
  );
  const after = (ticks) =>
    `for(i=0;i<${ticks};i++)tick();used.push(0);used[used.length-1]=process.memory().usage-used.length;`;
  const [first, second] = await boot(`var i,used=[];${after(5)}${after(50)}report(used)`);
  expect(second).toBe(first);
});
