import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { createAir } from "./controllers.js";
import { simulatedPuck } from "./boards.js";

// A file that mocks a module has the next one load ours afresh, while Node keeps noble and bleno.
test.for([1, 2])("bleno starts on the socket that it is given, from load %d of the rig", async (load) => {
  const { blenoOn } = await import(/* @vite-ignore */ `${import.meta.dirname}/libraries.ts?load=${load}`);
  const air = createAir(simulatedPuck(), 7.5, () => {});
  onTestFinished(air.stop);
  expect(await once(blenoOn(air.peripheral), "stateChange")).toEqual(["poweredOn"]);
});
