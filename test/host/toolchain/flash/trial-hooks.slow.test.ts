// After a reset, a board has not yet made its built-in objects. Stand-ins in a boot file would hide that.
import { expect, test } from "vitest";
import { oneLine } from "../../../../host/toolchain/flash/console.js";
import { TRIAL_HOOKS } from "../../../../host/toolchain/flash/espruino-trial.js";
import { engineCommand } from "../../../../sim/engines.js";
import { boot } from "../bundler/support.js";

test.skipIf(!engineCommand("espruino"))("in real Espruino, the trial keeps the console on a bare board", async () => {
  const hooks = `global.ssTry={inits:[],fail:print};${TRIAL_HOOKS.map(oneLine).join(";")}`;
  const lock = "var before=E.getConsole();E.setConsole(null,{force:true});";
  expect(await boot(`${hooks};${lock}R(!!before&&E.getConsole()==before)`)).toEqual([true]);
});
