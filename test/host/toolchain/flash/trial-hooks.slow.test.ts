// What the trial makes of Espruino's own ways.
import { expect, test } from "vitest";
import { oneLine } from "../../../../host/toolchain/flash/console.js";
import { TRIAL_HOOKS } from "../../../../host/toolchain/flash/espruino-trial.js";
import { attachEspruino } from "../../../../host/toolchain/flash/espruino.js";
import { install } from "../../../../host/toolchain/flash/install.js";
import { createReceiver } from "../../../../host/index.js";
import { buildApp } from "../../../support/firmware.js";
import { boot } from "../bundler/support.js";
import { realFlashing, realBench, terminalOf } from "./benches.js";
import { createDesk } from "./desk.js";
import { describeWith } from "../../../support/needs.js";

const READ = "read: () => [bthome.count(1)]";

/** The app's own code starts on line 2. */
async function flash(source) {
  const imports = 'import { bthome, startBeacon, startLink } from "sensorseal/firmware";\n';
  const bench = await realBench("espruino", "var Bluetooth={write:function(){},on:function(){}}");
  return install(attachEspruino(terminalOf(bench)), {
    keyring: (await createDesk("kitchen")).keyring,
    name: "kitchen",
    trialSeconds: 4,
    createReceiver,
    firmwareFor: () => buildApp(imports + source, { backend: "builtin" }),
    onStage() {},
    onNewKey() {},
  });
}

describeWith(realFlashing("espruino"))("in real Espruino, the trial", () => {
  // After a reset, a board has not yet made its built-in objects. Stand-ins in a boot file would hide that.
  test("keeps the console on a bare board", async () => {
    const hooks = `global.ssTry={inits:[],fail:print};${TRIAL_HOOKS.map(oneLine).join(";")}`;
    const lock = "var before=E.getConsole();E.setConsole(null,{force:true});";
    expect(await boot(`${hooks};${lock}R(!!before&&E.getConsole()==before)`)).toEqual([true]);
  });

  test.for(["startBeacon", "startLink"])("fails an app that clears the timers of %s", (start) =>
    expect(flash(`${start}({ ${READ} });\nfunction onInit() { clearInterval(); }`)).rejects.toThrow(
      /clearInterval\(\) with no argument stops the readings.*\n.*app\.ts:3\n/,
    ),
  );

  test("lets a beacon that sends on events alone clear every timer", () =>
    expect(flash("startBeacon({}).send([bthome.count(1)]); clearTimeout();")).resolves.toMatchObject({
      firmware: { transport: "advert" },
    }));

  test("fails one that clears the timer which takes its event off the air", () =>
    expect(flash('startBeacon({}).send([bthome.button("press")]); clearTimeout();')).rejects.toThrow(/no argument/));

  test("fails a beacon whose interval turns out to be too short", () =>
    expect(flash(`startBeacon({ interval: "ab".length * 10, ${READ} });`)).rejects.toThrow(/trial: Error: interval/));

  test("keeps the radio's power up, for the connection that it runs over", async () => {
    const radio = "var powers=[],NRF={setTxPower:function(dBm){powers.push(dBm)}}";
    const hooks = `global.ssTry={inits:[],fail:print};${TRIAL_HOOKS.map(oneLine).join(";")}`;
    expect(await boot(`${radio};${hooks};NRF.setTxPower(4);NRF.setTxPower(-40);R(powers)`)).toEqual([[4, -40, 0]]);
  });

  test("names the line of a call, and not that of a constant in its arguments", () =>
    expect(flash(`const SIZE = 0;\nstartBeacon({});\nrequire("Storage").write("log", "", 0, SIZE);`)).rejects.toThrow(
      /zero length file\n.*app\.ts:4\n/,
    ));
});
