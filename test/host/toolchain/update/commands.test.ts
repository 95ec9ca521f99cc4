import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildFirmware } from "../../../../host/index.js";
import { currentKeys } from "../../../../host/keys/device.js";
import { imageFileText } from "../../../../host/toolchain/update/signed-image.js";
import { cli } from "../../../support/cli.js";
import { emulatedDesk } from "../../../support/emulated-desk.js";
import { SLOW, testWith } from "../../../support/needs.js";
import { scratch } from "../../../support/scratch.js";
import {
  beaconSending,
  centralOf,
  firmwareWith,
  hostOn,
  linkSending,
  programOf,
  settle,
  signed,
  SIGNER,
  verifierOn,
  QUICK_VERIFIER,
} from "../../../support/update.js";
import { blankBoard, createDesk, expectNoReuse, filesOn, reboot, storage } from "../flash/desk.js";

const fixture = (name) => readFileSync(new URL(`../../../fixtures/${name}`, import.meta.url));
const FILES = {
  "key.pem": SIGNER.export({ format: "pem", type: "pkcs8" }),
  "key.pub.pem": signed({ board: {}, code: "1" }, 1).key.export({ format: "pem", type: "spki" }),
  "other.pub.pem": fixture("signed-v1.pub.pem"),
  "sensor.ts": beaconSending(1),
  "v1.signed": fixture("signed-v1.signed"),
  "v2.signed": fixture("signed-v2.signed"),
};
const BUILD = "build --updatable --sign key.pem --app-version 1 --board";

test.for([
  ["build --board PUCKJS --updatable --app-version 1", 2, "needs --sign"],
  ["build --board PUCKJS --updatable --sign key.pem", 2, "an --app-version"],
  ["build --board PUCKJS --app-version 1", 2, "goes with --updatable"],
  [`${BUILD} PUCKJS --app-version 0`, 2, "--app-version"],
  [`${BUILD} PUCKJS --algorithm rsa-pss`, 2, "only Ed25519"],
  [`${BUILD} PUCKJS --open-console`, 1, "always locks"],
  [`${BUILD} PUCKJS --backend fast`, 1, "thumb back end"],
  [`${BUILD} KALUMA_PICO`, 1, "does not run Espruino"],
  [`${BUILD} PICO_R1_3`, 1, "pages of 16 kB"],
  ["flash shed --updatable --dry-run", 2, "needs one --trust"],
  ["flash shed v2.signed --updatable --trust key.pub.pem --trust key.pub.pem --dry-run", 2, "needs one --trust"],
  ["flash shed v2.signed --updatable --trust other.pub.pem --dry-run", 1, "not a key that you trust"],
  ["flash shed v2.signed --updatable --trust key.pub.pem --board MDBT42Q --dry-run", 1, "is for PUCKJS, not MDBT42Q"],
  ["flash shed v1.signed --updatable --trust key.pub.pem --dry-run", 1, "not built for updates"],
  ["flash shed v2.signed --dry-run", 1, "flash it with --updatable"],
  ["update shed v2.signed", 2, "say where the board is"],
  ["update shed v1.signed --serial none", 1, "not built for updates"],
  ["update shed sensor.ts --serial none", 1, "is source code; sign it first"],
  ["update shed key.pem --serial none", 1, "not a signed firmware file"],
])("%s is refused", async ([words, code, cause]) => {
  expect(await cli(words.split(" "), { cwd: scratch(FILES) })).toMatchObject({
    code,
    stderr: expect.stringContaining(cause),
  });
});

testWith(SLOW)("build refuses an app that leaves no room for its next update, or has no link to take it", async () => {
  const large = beaconSending(1, `print("${"x".repeat(4500)}")`);
  await expect(programOf(large)).rejects.toThrow(/more than the 8060 that leave PUCKJS room for its next update/);
  await expect(programOf("print(1)")).rejects.toThrow("calls startBeacon or startLink");
});

testWith(SLOW)(
  "the largest loader, a beacon's, keeps to its 12 kB, and fits the board with the least Storage",
  async () => {
    const { code, size } = await firmwareWith(await buildFirmware({ board: "PIXLJS", updatable_: true }));
    expect(code.length).toBeLessThanOrEqual(12_288);
    expect(size).toBeLessThanOrEqual(32_768);
  },
);

const quick = (firmware) => ({ ...firmware, code: QUICK_VERIFIER + firmware.code });

testWith(SLOW)(
  "flash puts the slots first, where they stay through new counter files, and a plain flash removes them",
  async () => {
    const [desk, board] = [await createDesk("shed"), blankBoard("PUCKJS", { globals: { verifierOn } })];
    storage(board, 'write("notes","mine")');
    const plain = await buildFirmware({ board: "PUCKJS" });
    const program = await programOf(beaconSending(77));
    for (const firmware of [plain, ...Array(2).fill(quick(await firmwareWith(program)))]) {
      reboot(board, { button: true });
      await desk.flash(board, firmware, { trialSeconds: 65 });
    }
    const counters = new Set();
    while (counters.size < 7) {
      reboot(board);
      board.clock.advance(5000);
      counters.add(filesOn(board).find((name) => name.endsWith(".ssc")));
    }
    const host = hostOn(centralOf(board), board.clock, { keys: currentKeys(desk.entry()) });
    expect(await settle(board.clock, host.update(signed(program, 2)))).toMatchObject({ replaced: 1 });
    expect(storage(board, 'read("notes")')).toBe("mine");

    reboot(board, { button: true });
    await desk.flash(board, plain);
    expect(filesOn(board)).not.toContain("ss.app");
    // The radio is given the same advert again as the window opens and shuts.
    const aired = [...new Map(board.aired.map((advert) => [advert.join(), advert])).values()];
    expectNoReuse([{ address: board.address, aired }], [desk.entry().secret]);
  },
);

testWith(SLOW)("build and update, as an owner runs them", async () => {
  const [keys, board] = [await createDesk("shed"), blankBoard("RP2040_PICO", { globals: { verifierOn } })];
  const desk = await emulatedDesk(board, scratch({ ...FILES, "app.ts": linkSending(78) }));
  const update = (file) => desk.cli(["update", "shed", file, "--keyring", keys.keyring, ...desk.link]);
  const built = await cli(`${BUILD} RP2040_PICO app.ts --app-version 5 -o app.signed`.split(" "), { cwd: desk.cwd });
  expect(built.stderr).toMatch(/uart, updatable: \d+ of 28540 bytes/);

  await keys.flash(board, await buildFirmware({ board: "RP2040_PICO" }));
  expect(await update("app.signed")).toMatchObject({ code: 1, stderr: expect.stringContaining("takes no updates") });

  const program = await programOf(linkSending(77), { board: "RP2040_PICO" });
  await keys.flash(board, quick(await firmwareWith(program)), { trialSeconds: 65 });
  expect(await update("app.signed")).toMatchObject({
    code: 0,
    stderr: "shed has confirmed version 5, in place of 1.\n",
  });
  expect(await update("app.signed")).toMatchObject({ code: 0, stderr: "shed already runs version 5.\n" });

  writeFileSync(
    join(desk.cwd, "bad.signed"),
    imageFileText(signed({ ...program, code: "nothing()" }, 6).image, SIGNER),
  );
  expect(await update("bad.signed")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/6 failed its trial.*back on 5/),
  });
  board.powerOff();
  expect(await update("bad.signed")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("did not answer within 90 s"),
  });
});
