// Sealed key delivery on real firmware images, with all that crosses the console recorded.
import { expect } from "vitest";
import { attachEspruino } from "../../host/toolchain/flash/espruino.js";
import { install } from "../../host/toolchain/flash/install.js";
import { buildFirmware, createReceiver } from "../../host/index.js";
import { currentKeys, newSecret } from "../../host/keys/device.js";
import { exchange, openConsole } from "../../sim/images/console.js";
import { createDesk } from "../host/toolchain/flash/desk.js";
import { keysShown, overheard } from "../support/delivery.js";
import { buildApp } from "../support/firmware.js";
import { image } from "../support/images.js";
import { testWith } from "../support/needs.js";
import { picoWith } from "../support/pico.js";
import { bootHoldingButton, PUCK_RELEASE, puckImage, realPuck } from "../support/puck.js";
import { terminalOn } from "./puck/desk.js";

/** `connect` gives a terminal at the board's open console. Each flash throws if a listener could find a key. */
async function overheardDesk(connect) {
  const desk = await createDesk("kitchen", "shed");
  const keysNow = () => ["kitchen", "shed"].flatMap((name) => Object.values(currentKeys(desk.entry(name))));

  async function flash(firmware, options) {
    const [heard, before] = [[], keysNow()];
    const job = { keyring: desk.keyring, name: "kitchen", createReceiver, onStage() {}, onNewKey() {}, ...options };
    let content;
    const outcome = await install(attachEspruino(overheard(connect(), heard)), {
      ...job,
      firmwareFor: async () => firmware,
      onProof: (proof) => (content = proof.content),
    }).catch((error) => ({ error: error.message }));
    expect(keysShown(heard.join("\n"), { ...[...before, ...keysNow()] })).toEqual([]);
    return { kept: outcome.keptCounter, error: outcome.error, content };
  }
  return { desk, flash };
}

const TRIED = { trialSeconds: 5 };
const SENT = expect.stringContaining("temperature");

testWith(puckImage(PUCK_RELEASE))("no key crosses a Puck.js's Bluetooth", { timeout: 0 }, async () => {
  // This leaves it fewer variables than a RuuviTag has, which is the least of any board that seals.
  const puck = realPuck({ image: PUCK_RELEASE, files: { ".boot0": "var ballast=new Uint8Array(13*400);" } });
  let terminal;
  const { desk, flash } = await overheardDesk(() => {
    terminal?.close();
    bootHoldingButton(puck, 1000);
    return (terminal = terminalOn(puck));
  });
  const beacon = await buildFirmware({ board: "PUCKJS" });
  const failing = await buildApp(
    `import { startLink } from "sensorseal/firmware";
    startLink({ read() { const key = btoa(require("Storage").read("ss.link", 0, 40));
      console.log(key); print(key); throw new Error(key); } });`,
    { board: "PUCKJS", transport: "ble-uart" },
  );

  expect(await flash(beacon, TRIED)).toEqual({ content: SENT });
  expect(await flash(beacon)).toEqual({ kept: expect.any(Number) });
  // A link's stack trace needs the room that the ballast takes.
  puck.setFiles({ ...puck.files(), ".boot0": ";" });
  await desk.edit({ nextSecret: newSecret() });
  expect((await flash(failing, TRIED)).error).toMatch(/holds part of a key.*\n.*app\.ts:3/);
  expect(desk.entry().keyId).toBe(1);
  expect(await flash(beacon, { newKey: true })).toEqual({});
  expect(await flash(beacon, { ...TRIED, name: "shed", overwrite: true })).toEqual({ content: SENT });
  expect(Object.keys(puck.files()).sort()).toEqual([".boot0", ".bootcde", "0000.ssc", "ss.key", "ss.owner"]);
});

testWith(image("espruino-rp2040"))("nor an RP2040's USB", { timeout: 0 }, async () => {
  const pico = picoWith("espruino-rp2040");
  openConsole(pico);
  const type = (lines, end) => exchange(pico, lines.map((line) => `\x10${line}\n`).join(""), end, 120).input;
  const { flash } = await overheardDesk(() => ({
    type: async (lines, end, reset) => (reset && type(["reset();"], /espruino\.com/), type(lines, end)),
  }));
  const link = await buildFirmware({ board: "RP2040_PICO" });
  expect(await flash(link, TRIED)).toEqual({ content: SENT });
  pico.clock.advance(2000);
  expect(await flash(link)).toEqual({ kept: expect.any(Number) });
});
