import { expect, test } from "vitest";
import { buildFirmware } from "../../../../host/index.js";
import { buildApp, CLIMATE_APP } from "../../../support/firmware.js";

test("a user's function keeps its variables to itself, so that they are freed", async () => {
  const { code } = await buildApp(`function once() { const big = new Int16Array(500); return print(big, big); }
    print(once()); ${CLIMATE_APP}`);
  expect(code).toMatch(/function\(\)\{var (\w+)=new Int16Array\(500\);return print\(\1,\1\)\}/);
  expect(code).not.toContain("whole");
});

test("batteryLevel is refused by line where the board cannot measure it, and left out of the ready beacon", async () => {
  const app = 'import { batteryLevel } from "sensorseal/hal";\n\nprint(batteryLevel());';
  for (const board of ["JOLTJS", "RP2040_PICO", "KALUMA_PICO"])
    await expect(buildApp(app, { board })).rejects.toThrow(/app.ts:3: .* cannot measure its battery/);
  expect((await buildFirmware({ board: "JOLTJS" })).code).not.toContain("getBattery");
});

test("a loop that only waits is kept", async () => {
  const { code } = await buildApp(`function wait() { for (let i = 0; i < 12345; i++); }
    print(1); wait(); let spins = 0; do spins++; while (spins < 54321); print(2);`);
  expect(code).toMatch(/print\(1\).*<12345.*<54321.*print\(2\)/);
  expect(code).not.toContain("loop");
});
