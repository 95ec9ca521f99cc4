// The app in the Pico guide, on both runtimes that the guide names.
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { provision } from "../../../host/index.js";
import { emulatedDesk } from "../../support/emulated-desk.js";
import { buildApp, KEYS } from "../../support/firmware.js";
import { image } from "../../support/images.js";
import { journeyAt, shedKeyring } from "../../support/journey.js";
import { testWith } from "../../support/needs.js";
import { load, picoWith } from "../../support/pico.js";

const [, APP] = /```ts app\n([^]*?)```/.exec(readFileSync(new URL("../../../docs/pico.md", import.meta.url), "utf8"));

for (const [board, name] of [
  ["RP2040_PICO", "espruino-rp2040"],
  ["KALUMA_PICO", "kaluma-rp2040"],
]) {
  testWith(image(name))(`pump.ts reports GP26 and sets GP15 on ${name}`, async () => {
    const firmware = await buildApp(APP, { board });
    const pico = picoWith(name);
    load(pico, firmware, provision(firmware, KEYS));
    const owner = journeyAt(await emulatedDesk(pico, shedKeyring()));
    pico.setPin(26, 0.25);
    pico.powerOn();
    expect((await owner.listen())[0].readings).toMatchObject([{ value: expect.closeTo(3.3 / 4, 2) }]);
    for (const level of [1, 0]) {
      await owner.send([level]);
      pico.clock.advance(500);
      expect(pico.getPin(15)).toBe(level);
    }
  });
}
