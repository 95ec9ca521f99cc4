// Beacons on the Puck.js image: what goes on the air, the lock, and the way back in.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BUTTON } from "../../../bench/rigs/puck/index.js";
import { buildFirmware } from "../../../host/index.js";
import { packageRoot } from "../../../host/system/package.js";
import { modelNamed } from "../../../sim/parts/index.js";
import { hex } from "../../support/bytes.js";
import { buildApp, CLIMATE_APP } from "../../support/firmware.js";
import { describeWith, testWith } from "../../support/needs.js";
import {
  bootHoldingButton,
  PUCK,
  PUCK_RELEASE,
  puckImage,
  realPuck,
  sealedAdverts,
  storageOf,
} from "../../support/puck.js";
import { scratch } from "../../support/scratch.js";
import { checkout, upstream } from "../../support/upstream.js";

/** The app in a guide's first block that has this mark and this text. */
function appIn(page, mark, text = "") {
  const blocks = readFileSync(join(packageRoot, "docs", page), "utf8").matchAll(/```ts (\w+).*\n([^]*?)```/g);
  return [...blocks].find(([, word, source]) => word === mark && source.includes(text))[2];
}

for (const image of [PUCK, PUCK_RELEASE]) {
  describeWith(puckImage(image))(image, () => {
    const flashed = (firmware, options) => realPuck({ image, files: storageOf(firmware), ...options });

    test.for(image === PUCK ? ["thumb"] : ["thumb", "builtin", "portable", "fast"])(
      "seals adverts with the %s back end",
      async (backend) => {
        const puck = flashed(await buildApp(CLIMATE_APP.replace("seconds: 1", "seconds: 10"), { backend }));
        puck.until(() => sealedAdverts(puck).length === 2);
        // 25.06 °C and 50.55 %, as in BTHome's own example.
        expect(sealedAdverts(puck)).toEqual([100, 101].map((counter) => ({ counter, objects: "02ca0903bf13" })));
        expect(puck.stack().free).toBeGreaterThan(1024);
      },
    );

    test("once locked, takes no connection and has no console on its pins", async () => {
      const puck = flashed(await buildFirmware({ board: "PUCKJS" }));
      const line = puck.wire();
      puck.advance(5000);
      expect(() => puck.connect()).toThrow("takes no connection");
      expect(() => puck.evaluate("1", line)).toThrow("still awaited");
      expect(puck.reports("advert").filter(({ connectable, time }) => connectable && time > 1000)).toEqual([]);
      expect(puck.reports("halt")).toEqual([]);
    });

    test("opens its console to the button, and keeps its key and counter even if that is held to the end", async () => {
      const puck = flashed(await buildFirmware({ board: "PUCKJS" }));
      puck.advance(5000);
      const files = () => Object.entries(puck.files()).map(([name, content]) => [name, hex(content)]);
      const [before, sent] = [files(), sealedAdverts(puck)];
      bootHoldingButton(puck, 1000);
      expect(puck.evaluate("E.getConsole()")).toBe("Bluetooth");
      expect(files()).toEqual(before);
      bootHoldingButton(puck, 15_000);
      expect(files()).toEqual(before.filter(([name]) => name !== ".bootcde"));
      expect([sent.length, sealedAdverts(puck)]).toEqual([1, sent]);
    });

    test("sends the guide's button press", async () => {
      const puck = flashed(await buildApp(appIn("firmware.md", "app", "setWatch")));
      puck.advance(5000);
      puck.setPin(BUTTON, true);
      puck.advance(200);
      puck.setPin(BUTTON, false);
      puck.advance(2000);
      expect(sealedAdverts(puck).filter(({ objects }) => objects.endsWith("3a01"))).toHaveLength(1);
    });

    testWith(checkout("EspruinoDocs"))("reads a BME280 with the guide's app and Espruino's driver", async () => {
      const folder = scratch({ "sensor.ts": appIn("own-sensor.md", "driver") });
      cpSync(join(upstream("EspruinoDocs"), "devices/BME280.js"), join(folder, "modules/BME280.js"));
      const firmware = await buildFirmware({ board: "PUCKJS", app: join(folder, "sensor.ts") });
      const puck = flashed(firmware, { parts: [modelNamed("bme280", 0)] });
      puck.sense({ temperature: -7.5, humidity: 81, pressure: 987.6, voltage: 3 });
      puck.until(() => sealedAdverts(puck).length);
      const objects = Buffer.from(sealedAdverts(puck)[0].objects, "hex");
      expect([0, 2, 5, 8].map((at) => objects[at])).toEqual([1, 2, 3, 4]);
      expect([objects[1], objects.readInt16LE(3), objects.readUInt16LE(6), objects.readUIntLE(9, 3)]).toEqual([
        100,
        ...[-750, 8100, 98760].map((hundredths) => expect.closeTo(hundredths, -1)),
      ]);
    });
  });
}
