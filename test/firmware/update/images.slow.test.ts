// Updates on Espruino's own images, which run the real verifier.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BUTTON } from "../../../bench/rigs/puck/index.js";
import { buildFirmware, createReceiver, provision } from "../../../host/index.js";
import { currentKeys } from "../../../host/keys/device.js";
import { attachEspruino } from "../../../host/toolchain/flash/espruino.js";
import { install } from "../../../host/toolchain/flash/install.js";
import { updatableFirmware } from "../../../host/toolchain/update/firmware.js";
import { createStorage } from "../../../sim/espruino/storage.js";
import { createFlash, createFuse } from "../../../sim/flash.js";
import { modelNamed } from "../../../sim/parts/index.js";
import { createDesk } from "../../host/toolchain/flash/desk.js";
import { KEYS } from "../../support/firmware.js";
import { image } from "../../support/images.js";
import { describeWith, testWith } from "../../support/needs.js";
import { picoWith } from "../../support/pico.js";
import { bootHoldingButton, PUCK_RELEASE, puckImage, realPuck, sealedAdverts } from "../../support/puck.js";
import { scratch } from "../../support/scratch.js";
import {
  beaconSending,
  firmwareWith,
  hostOn,
  linkSending,
  programOf,
  settle,
  signed,
  SIGNER,
  variant,
} from "../../support/update.js";
import { checkout, upstream } from "../../support/upstream.js";
import { terminalOn } from "../puck/desk.js";

const PICO_STORAGE = 0x1c0000;
const PATIENT = { timeout: 0 };

/** The app of docs/own-sensor.md. */
function bmeProgram() {
  const [, app] = /```ts driver\n([^]*?)```/.exec(readFileSync("docs/own-sensor.md", "utf8"));
  const folder = scratch({ "app.ts": app.replace('require("BME280")', 'require("./BME280.js")') });
  const driver = readFileSync(join(upstream("EspruinoDocs"), "devices/BME280.js"));
  writeFileSync(join(folder, "BME280.js"), driver);
  return buildFirmware({ board: "PUCKJS", app: join(folder, "app.ts"), updatable_: true });
}

/** A central that connects whenever it has something to write and may. */
function centralAt(puck) {
  let connection, listener;
  puck.on("disconnected", () => (connection = undefined));
  puck.on("halt", () => (connection?.close(), (connection = undefined)));
  return {
    onData: (next) => (listener = next),
    close: () => (connection?.close(), (connection = undefined)),
    write(bytes) {
      if (!connection && puck.powered() && puck.connectable()) {
        connection = puck.connect();
        connection.onData((data) => listener(data));
      }
      connection?.write(bytes);
    },
  };
}

async function update(puck, image, { keys, ...hooks } = {}) {
  const central = centralAt(puck);
  const host = hostOn(central, puck.clock, { keys });
  try {
    return await settle(puck.clock, host.update(image, hooks), () => !puck.powered());
  } finally {
    host.link.close();
    central.close();
  }
}

describeWith(puckImage(PUCK_RELEASE))("the released Puck.js image", () => {
  test(
    "names the line at which an updatable app fails its trial, in a memory that it has filled",
    PATIENT,
    async () => {
      const ballast = "const ballast = new Uint8Array(3000); process.on('exit', () => ballast);";
      const app = beaconSending(77, `${ballast}\n\nglobal.missing.member();`);
      const firmware = await updatableFirmware(await programOf(app), SIGNER);
      const [{ keyring }, terminal] = [await createDesk("shed"), terminalOn(realPuck({ image: PUCK_RELEASE }))];
      const job = { keyring, name: "shed", createReceiver, trialSeconds: 65, onStage() {} };
      const flashing = install(attachEspruino(terminal), { ...job, firmwareFor: async () => firmware });
      await expect(flashing).rejects.toThrow(/failed its trial: .*member.*\n {4}at \S*app\.ts:4\nThe board/);
    },
  );

  testWith(checkout("EspruinoDocs"))(
    "is flashed with the BME280 app over a plain beacon, and updated",
    PATIENT,
    async () => {
      const puck = realPuck({ image: PUCK_RELEASE, parts: [modelNamed("bme280", 0)] });
      const desk = await createDesk("shed");
      const proofs = [];
      const flash = (firmware, terminal = terminalOn(puck)) =>
        install(attachEspruino(terminal), {
          ...{
            keyring: desk.keyring,
            name: "shed",
            createReceiver,
            trialSeconds: 65,
            firmwareFor: async () => firmware,
          },
          ...{ onStage() {}, onNewKey() {}, onProof: ({ content }) => proofs.push(content) },
        }).finally(terminal.close);
      await flash(await buildFirmware({ board: "PUCKJS" }));
      bootHoldingButton(puck, 1000);
      const program = await bmeProgram();
      expect((await flash(await firmwareWith(program))).keptCounter).toBeGreaterThan(100);
      expect(proofs[1]).toContain("pressure");
      expect(Object.keys(puck.files())[0]).toBe("ss.app");

      puck.powerOn();
      expect(await update(puck, signed(program, 2), { keys: currentKeys(desk.entry()) })).toMatchObject({
        replaced: 1,
      });
      expect(puck.stack().free).toBeGreaterThan(2000);
      puck.advance(5000);
      const receiver = createReceiver({ devices: [desk.entry()] });
      const adverts = [...new Set(puck.reports("advert").map(({ data }) => data))].filter((data) =>
        data.includes("16d2fc"),
      );
      const results = adverts.map((data) => receiver.receive(Buffer.from(data, "hex"), puck.address));
      expect(results.filter(({ status }) => status !== "ok")).toEqual([]);
      expect(results.at(-1).readings.map(({ name }) => name)).toContain("pressure");
    },
  );

  async function beacon() {
    const program = await programOf(beaconSending(77));
    const firmware = await firmwareWith(program);
    const files = { ...firmware.files, ".bootcde": firmware.code, ...provision(firmware, KEYS) };
    const puck = realPuck({ image: PUCK_RELEASE, files });
    function count() {
      const since = puck.clock.now;
      puck.advance(8000);
      const counters = sealedAdverts(puck).map(({ counter }) => counter);
      expect(counters).toEqual([...new Set(counters)].sort((a, b) => a - b));
      return parseInt(sealedAdverts(puck, since).at(-1).objects.slice(2, 4), 16);
    }
    return { puck, program, files, count };
  }

  test("opens its window at power-up and after a long press, and never its console", PATIENT, async () => {
    const { puck, count } = await beacon();
    expect(count()).toBe(77);
    const stranger = puck.connect();
    let heard = "";
    stranger.onData((bytes) => (heard += bytes));
    stranger.write(Buffer.from("\x03\nprint(6*7)\n"));
    const writes = puck.reports("flash").length;
    puck.advance(16_000);
    expect([heard, puck.reports("disconnected").length, puck.reports("flash").length]).toEqual(["", 1, writes]);
    puck.advance(40_000);
    for (const [milliseconds, opens] of [
      [500, false],
      [3200, true],
    ]) {
      puck.setPin(BUTTON, true);
      puck.advance(milliseconds);
      puck.setPin(BUTTON, false);
      puck.advance(500);
      expect(puck.connectable()).toBe(opens);
    }
    puck.advance(61_000);
    expect([count(), puck.connectable(), puck.reports("advert").at(-1).interval]).toEqual([77, false, 1390]);
  });

  test("goes back from a program that hangs or throws, and leaves no watchdog running", PATIENT, async () => {
    const { puck, program, count } = await beacon();
    await expect(update(puck, signed(variant(program, 66, "for(;;)NRF.getBattery()"), 2))).rejects.toThrow("it hung");
    await expect(update(puck, signed(variant(program, 66, "nothing()"), 2))).rejects.toThrow("the app threw");
    const halts = puck.reports("halt").map(({ cause }) => cause);
    expect(halts).toEqual(["request", "watchdog", "request", "watchdog"]);
    puck.advance(30_000);
    expect([count(), puck.reports("halt").length]).toEqual([77, 4]);
  });

  test("is left with the old program or the new by a power cut", PATIENT, async () => {
    const { puck, program, files, count } = await beacon();
    const next = signed(variant(program, 78), 2);
    async function cutAfter(writes, slots) {
      puck.setFiles({ ...puck.files(), "ss.app": slots });
      puck.powerOn();
      puck.advance(2500);
      puck.tearFlash(writes);
      await update(puck, next);
      expect(puck.powered(), `after ${writes} writes`).toBe(false);
      puck.powerOn();
      return count();
    }
    // In the second page's erasing, and in the code.
    expect([await cutAfter(1, files["ss.app"]), await cutAfter(200, files["ss.app"])]).toEqual([77, 77]);

    const sent = files["ss.app"].slice();
    sent.set(next.image.bytes, 4064 + 8192 + 32);
    const seen = [];
    // In the marks of being ready and tried, in a lease of the trial, and in the mark of being confirmed.
    for (const writes of [0, 1, 3, 4]) seen.push(await cutAfter(writes, sent));
    expect(seen).toEqual([78, 77, 77, 78]);
    expect(await update(puck, next)).toEqual({ resumed: 0 });
  });
});

describeWith(image("espruino-rp2040"))("the RP2040 image", () => {
  test("is updated over its UART, through power cuts, and repeats no counter", PATIENT, async () => {
    const program = await programOf(linkSending(77), { board: "RP2040_PICO" });
    const firmware = await firmwareWith(program);
    const pico = picoWith("espruino-rp2040");
    const flash = createFlash(256 * 1024, 4096, createFuse());
    const files = { ...firmware.files, ".bootcde": firmware.code, ...provision(firmware, KEYS) };
    for (const [name, content] of Object.entries(files)) createStorage(flash).write(name, content);
    pico.flash.set(flash.bytes, PICO_STORAGE);
    const next = signed(variant(program, 78), 2);
    const host = hostOn(pico.uart, pico.clock);
    const slotAt = PICO_STORAGE + 4096 + 7 * 4096;
    const cuts = [
      ({ kind, offset }) => kind === "erase" && offset === slotAt + 4096,
      ({ kind, offset }) => kind === "program" && offset === slotAt + 1024,
    ];
    pico.onFlashWrite = (write) => {
      if (!cuts[0]?.(write)) return;
      cuts.shift();
      pico.powerOff();
      pico.clock.after(100, () => pico.powerOn());
    };
    pico.powerOn();
    expect(await settle(pico.clock, host.update(next))).toMatchObject({ replaced: 1 });
    pico.clock.advance(3000);
    expect(cuts).toEqual([]);
    // The host takes only rising counters.
    expect([...new Set(host.messages)]).toEqual(["d2fc403e4d000000", "d2fc403e4e000000"]);
    expect(host.link.stats).toMatchObject({ replay: 0, forged: 0 });
  });
});
