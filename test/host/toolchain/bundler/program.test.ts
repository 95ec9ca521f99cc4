import { generateKeyPairSync } from "node:crypto";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { expect, test, vi } from "vitest";
import { prologue } from "../../../../host/toolchain/bundler/target.js";
import { buildFirmware } from "../../../../host/index.js";
import { openSignedFirmware, signFirmware } from "../../../../host/toolchain/signing/signed-file.js";
import { buildApp, CLIMATE_APP } from "../../../support/firmware.js";
import { scratch } from "../../../support/scratch.js";
import { describeWith, firstOrAll, SLOW, testWith } from "../../../support/needs.js";

vi.mock("../../../../host/toolchain/bundler/target.js", { spy: true });

describeWith(SLOW)("what an app needs", () => {
  test.for([
    ["a beacon", CLIMATE_APP, true, false],
    ["a link", 'import { startLink } from "sensorseal/firmware"; startLink({});', false, true],
    ["a link of its own", 'import { createBoardLink } from "sensorseal/transport"; createBoardLink(o);', false, true],
    ["the key files' names", 'print("ss.key", "ss.link");', false, false],
    ["unused code", `import { startLink } from "sensorseal/firmware"; () => startLink({});${CLIMATE_APP}`, true, false],
  ])("%s", async ([, source, bindKey, linkKeys]) => {
    expect((await buildApp(source)).needs).toEqual({ bindKey, linkKeys });
    const link = source.includes("startLink") && linkKeys;
    expect(vi.mocked(prologue).mock.lastCall[1]).toEqual({ beacon: bindKey, link });
  });
});

test.for(
  firstOrAll([
    [{}, true],
    [{ board: "PICO_R1_3" }, true],
    [{ openConsole: true }, false],
    [
      { openConsole: true, transport: "uart" },
      false,
      'import { startLink } from "sensorseal/firmware"; startLink({});',
    ],
    [{ board: "KALUMA_PICO" }, false],
  ]),
)("firmware built with %o knows whether it locks, signed or not", async ([options, locks, more = ""]) => {
  const firmware = await buildApp(`${more}print("E.setConsole(null,{force:!0})");`, options);
  const signed = signFirmware(firmware, generateKeyPairSync("ed25519").privateKey);
  expect([firmware.locks_, openSignedFirmware(signed, "app").firmware.locks_]).toEqual([locks, locks]);
  expect(signed).not.toMatch(/locks_|places_|app\.ts/);
});

testWith(SLOW)("every offset leads to the line that it came from", async () => {
  const folder = scratch({
    "app.ts": `import { bthome, startBeacon } from "sensorseal/firmware";
      import { Probe } from "./probe";
      interface Unused {
        gone: number;
      }
      startBeacon({ read: () => [
        bthome.count(first.call()),
        bthome.count(new Probe().value(...spread)),
      ] });
      setTimeout(late, 1), setTimeout(late, 2);
      function late() { third(\`\${new Uint8Array(fourth)}\`); }`,
    "probe.js": "export class Probe {\r\n  value() {\r\n    return fifth;\r\n  }\r\n}",
  });
  const { code, places_ } = await buildFirmware({ board: "PUCKJS", app: join(folder, "app.ts") });
  const placeOf = (word) => places_.findLast(([offset]) => offset <= code.indexOf(word))[1].replace(folder, "");
  expect(["first", "spread", "third", "fourth", "fifth", "nativeCall", "setAdvertising"].map(placeOf)).toEqual([
    "/app.ts:7",
    "/app.ts:8",
    "/app.ts:11",
    "/app.ts:11",
    "/probe.js:3",
    "",
    "",
  ]);
});

testWith(SLOW)("a prologue's onBootError gets what the app's top level throws", async () => {
  vi.mocked(prologue).mockReturnValueOnce('var word = "caught"; export function onBootError(e) { print(word, e); }');
  const app = "function onBootError() { print(1); throw 2; } print(0); onBootError(); onBootError();";
  const printed = [];
  const { code } = await buildApp(app, { board: "KALUMA_PICO" });
  runInNewContext(`"use strict";${code}`, { print: (...words) => printed.push(...words) });
  expect(printed).toEqual([0, 1, "caught", 2]);
});
