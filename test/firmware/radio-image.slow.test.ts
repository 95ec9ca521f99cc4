// The beacon's work and its radio calls, on Espruino's own image for the Puck.js.
import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { advertCosts, advertCostsOnImage, PEER_FILE } from "../../bench/advert.js";
import { compare } from "../../bench/battery.js";
import { BUTTON } from "../../bench/rigs/puck/index.js";
import { bytes } from "../support/bytes.js";
import { real } from "../support/engines.js";
import { buildApp } from "../support/firmware.js";
import { imageFile } from "../support/images.js";
import { describeWith, need, testWith, tool } from "../support/needs.js";
import { openAdvert } from "../support/oracle.js";
import { PUCK, PUCK_RELEASE, puckImage, realPuck, storageOf } from "../support/puck.js";
import { scan } from "../support/scanner.js";

const PEER = need(existsSync(PEER_FILE), "a checkout of EspruinoDocs");
const ELF = imageFile(`${PUCK}.elf`);

const BUTTON_APP = `import { bthome, startBeacon } from "sensorseal/firmware";
const beacon = startBeacon({ interval: 2000, txPower: -4, read: () => [bthome.battery(50)] });
setWatch(() => beacon.send([bthome.button("press")]), BTN, { edge: "rising", repeat: true, debounce: 50 });`;

for (const image of [PUCK, PUCK_RELEASE]) {
  testWith(puckImage(image))(
    `${image} gives two presses a burst each, and then goes back to its readings`,
    async () => {
      const puck = realPuck({ image, files: storageOf(await buildApp(BUTTON_APP)) });
      puck.advance(3000);
      for (const high of [true, false, true, false]) {
        puck.setPin(BUTTON, high);
        puck.advance(150);
      }
      puck.advance(9000);

      const adverts = puck.reports("advert").filter(({ data }) => data.includes("16d2fc"));
      const firsts = adverts.filter(({ data }, at) => data !== adverts[at - 1]?.data);
      const opened = firsts.map(({ data }) => openAdvert(bytes(data), { address: puck.address }));
      expect(opened).toEqual(["0132", "3a01", "3a01", "0132"].map((objects, at) => ({ objects, counter: 100 + at })));
      expect(firsts.map(({ interval }) => Math.round(interval))).toEqual([2000, 109, 109, 2000]);
      expect(new Set(adverts.map(({ power, connectable }) => `${power} ${connectable}`))).toEqual(
        new Set(["-4 false"]),
      );
      expect(puck.reports("radio").filter(({ call }) => call === "refused")).toEqual([]);
      for (const at of [1, 2]) {
        const burst = { interval: firsts[at].interval, lasts: firsts[at + 1].time - firsts[at].time };
        expect(scan(burst).missed).toBeLessThanOrEqual(0.005);
      }
    },
  );
}

testWith(
  real("espruino-arm", "native"),
  tool("gcc"),
  PEER,
)(
  "in Espruino for ARM, the starter sensor takes at most a quarter of the work of Espruino's BTHome module",
  async () => {
    const { ours, peer } = await advertCosts(20);
    expect(ours / peer).toBeLessThanOrEqual(0.25);
  },
);

testWith(puckImage(), PEER)("and so it does on the Puck.js image", async () => {
  const { ours, peer } = await advertCostsOnImage(ELF, 3);
  expect(ours / peer).toBeLessThanOrEqual(0.25);
});

describeWith(puckImage())("sim --battery comes within a third of the image's instructions", () => {
  test.for(["two readings", "the same, on a BLE link", "a loop of arithmetic"])("for %s", async (name) => {
    const { estimated, real } = await compare(ELF, name);
    expect(Math.abs(estimated / real - 1)).toBeLessThan(1 / 3);
  });
});
