// The power fails in the midst of a flash word or page, under the image's own Storage code.
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { STORAGE } from "../../../bench/rigs/puck/storage.js";
import { counterFile, keyFiles } from "../../../host/toolchain/provision.js";
import { buildApp, KEYS } from "../../support/firmware.js";
import { describeWith } from "../../support/needs.js";
import { PUCK_RELEASE, puckImage, realPuck, sealedAdverts, storageOf } from "../../support/puck.js";

/** No two of its adverts are alike, so a counter that is used again shows. */
const APP = `import { bthome, startBeacon } from "sensorseal/firmware";
startBeacon({ seconds: 4, read: () => [bthome.count(E.hwRand() >>> 8)] });`;

/** Long enough for a steady supply, a new counter file and an advert. */
const LIFE = 12_000;

/** With room for 4 leases, the counter asks for a new file at its third boot. */
const SMALL_COUNTER = counterFile(100, 32);

/** Storage after two boots, with the counters that they used. `crowded` leaves no room but that of a deleted file. */
async function afterTwoBoots(crowded) {
  const firmware = await buildApp(APP);
  const puck = realPuck({
    image: PUCK_RELEASE,
    files: storageOf(firmware, { ...SMALL_COUNTER, ...keyFiles(firmware, KEYS) }),
  });
  puck.advance(3000);
  puck.powerOn();
  puck.advance(3000);
  const files = puck.files();
  const used = Object.values(files).reduce((sum, { length }) => sum + 32 + Math.ceil(length / 4) * 4, 0);
  // Amid the live files, so that some must move.
  const [first, ...rest] = Object.entries(files);
  const deleted = ["\0", Buffer.alloc(STORAGE.size - used - 32 - 40, 0x5a)];
  return { puck, earlier: sealedAdverts(puck), files: crowded ? Object.fromEntries([first, deleted, ...rest]) : files };
}

/** Boots from these files, and gives the flash operations and adverts until `LIFE` is over or the power fails. */
async function live(puck, tearAfter) {
  await nextTurn();
  const since = puck.counts().time;
  puck.powerOn();
  puck.tearFlash(tearAfter);
  puck.advance(LIFE);
  const operations = puck.reports("flash").filter(({ time }) => time > since);
  return { operations, adverts: sealedAdverts(puck, since), torn: !puck.powered() };
}

function expectRising(adverts, what) {
  const counters = adverts.map(({ counter }) => counter);
  expect(counters, what).toEqual([...new Set(counters)].sort((a, b) => a - b));
}

const stepsIn = (operations) => operations.reduce((sum, { words }) => sum + (words || 1), 0);

describeWith(puckImage(PUCK_RELEASE))("the released Puck.js image", () => {
  test("goes on with higher counters after a cut in any word of a lease or of a new counter file", async () => {
    const { puck, earlier, files } = await afterTwoBoots(false);
    puck.setFiles(files);
    const steps = stepsIn((await live(puck)).operations);
    expect(Object.keys(puck.files())).not.toEqual(Object.keys(files));
    for (let step = 0; step < steps; step++) {
      puck.setFiles(files);
      const [cut, next] = [await live(puck, step), await live(puck)];
      expect([cut.torn, next.adverts.length > 0], `step ${step}`).toEqual([true, true]);
      expectRising([...earlier, ...cut.adverts, ...next.adverts], `step ${step}`);
    }
  });

  // Espruino moves files through RAM, so such a cut may cost all of them. The board is then silent.
  test("repeats no counter after a cut in any operation of a compaction", async () => {
    const { puck, earlier, files } = await afterTwoBoots(true);
    puck.setFiles(files);
    const { operations, adverts } = await live(puck);
    expect([operations.some(({ words }) => !words), adverts.length > 0]).toEqual([true, true]);
    for (const [at, { words }] of operations.entries()) {
      puck.setFiles(files);
      const [cut, next] = [await live(puck, stepsIn(operations.slice(0, at)) + (words >> 1)), await live(puck)];
      expect(cut.torn).toBe(true);
      expectRising([...earlier, ...cut.adverts, ...next.adverts], `operation ${at}`);
    }
  });
});
