// Kaluma's own RP2040 firmware, on the emulated Pico.
import { realpathSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { buildFirmware, provision } from "../../../host/index.js";
import { currentKeys } from "../../../host/keys/device.js";
import { updateKeyring } from "../../../host/keys/keyring.js";
import { findBoard } from "../../../host/toolchain/boards.js";
import { chooseTarget } from "../../../host/toolchain/bundler/choose.js";
import { survey } from "../../../host/toolchain/flash/attached.js";
import { selftestPieces } from "../../../host/toolchain/flash/selftest-pieces.js";
import { runSelftest } from "../../../host/toolchain/flash/selftest.js";
import { counterFile, keyFiles } from "../../../host/toolchain/provision.js";
import { evaluate, openConsole } from "../../../sim/images/console.js";
import { modelNamed } from "../../../sim/parts/index.js";
import { framesIn } from "../../firmware/native/frames.js";
import { pty } from "../../host/toolchain/flash/benches.js";
import { emulatedDesk } from "../../support/emulated-desk.js";
import { buildApp, KEYS } from "../../support/firmware.js";
import { image } from "../../support/images.js";
import { journeyAt } from "../../support/journey.js";
import { attachPico, firstFrame, flashOnDesk, installKalumaCli, kalumaCli, senderIn } from "../../support/kaluma.js";
import { describeWith, SOCAT, testWith } from "../../support/needs.js";
import { ask, load, picoWith, runUntil } from "../../support/pico.js";

const KALUMA = { board: "KALUMA_PICO" };

/** A blank Pico on a desk, with a key made for it. With a checkout of Kaluma's CLI, commands reach it by a pty. */
async function plugIn(checkout, options) {
  const pico = picoWith("kaluma-rp2040", options);
  const desk = await emulatedDesk(pico);
  if (checkout) {
    const [, address, ...patience] = desk.console;
    const port = join(desk.cwd, "usb");
    await pty(port, `${address.replace("//", "")},nodelay`);
    installKalumaCli(desk.cwd, checkout, `return [{ path: "${realpathSync(port)}" }]`);
    desk.console = ["--board", "KALUMA_PICO", "--port", port, ...patience];
  }
  const owner = journeyAt(desk);
  pico.powerOn();
  pico.clock.advance(1000);
  await owner.keygen();
  return { pico, desk, owner };
}

function restart(pico) {
  pico.powerOff();
  pico.powerOn();
}

/** Bosch's formula for temperature, with the part's own calibration. */
const BME280_APP = `import { bthome, startLink } from "sensorseal/firmware";
const bus = board.i2c(0);
const read = (register: number, length: number) => bus.memRead(length, 0x76, register);
const trim = read(0x88, 6);
const [t1] = new Uint16Array(trim.buffer);
const [, t2, t3] = new Int16Array(trim.buffer);
startLink({
  seconds: 5,
  read() {
    bus.write(new Uint8Array([0xf4, 0x21]), 0x76);
    delay(10);
    const raw = read(0xfa, 3);
    const offset = ((raw[0] << 12) | (raw[1] << 4) | (raw[2] >> 4)) / 16384 - t1 / 1024;
    return [bthome.temperature((offset * t2 + (offset * offset * t3) / 64) / 5120)];
  },
});`;

describeWith(image("kaluma-rp2040"))("Kaluma's RP2040 image", { timeout: 1_800_000 }, () => {
  testWith(SOCAT, kalumaCli("kaluma-cli"))(
    "is flashed with Kaluma's CLI, echoes 1,024 bytes, and takes a new key",
    async () => {
      const { pico, owner } = await plugIn("kaluma-cli");
      expect((await owner.flash()).stderr).toMatch(/On trial, the app sent: temperature 2\d/);
      // So that the listener does not come in halfway through a frame.
      restart(pico);
      const [first] = await owner.listen(2);
      expect(first.readings).toMatchObject([{ name: "temperature", value: expect.closeTo(21.5, 0) }]);
      await owner.echo(1024);
      await owner.rotate();
      restart(pico);
      await owner.echo(1);
    },
  );

  testWith(SOCAT, kalumaCli("kaluma-cli-1.0"))(
    "takes a program from release 1.0 of the CLI, which starts it",
    async () => {
      const { pico, desk } = await plugIn("kaluma-cli-1.0");
      const sent = senderIn(desk.cwd, join(desk.cwd, "usb"))(`global.size="${"x".repeat(3000)}".length`);
      await desk.during(sent, { realTime: true });
      expect(ask(pico, "size")).toBe(3000);
    },
  );

  test("passes every vector of the self-test, and gives its figures", async () => {
    const { pico, desk } = await plugIn();
    const board = attachPico(pico);
    const pieces = await selftestPieces(chooseTarget(findBoard("KALUMA_PICO"), {}));
    const identity = await desk.during(survey(board, []));
    const report = await desk.during(runSelftest(board, identity, pieces, () => undefined));
    expect(report.groups.flatMap(({ failed }) => failed)).toEqual([]);
    const passed = report.groups.reduce((sum, group) => sum + group.passed, 0);
    expect([report.groups[0].backend, passed]).toEqual(["fast", pieces.flatMap(({ vectors }) => vectors).length]);
    expect(report.millisecondsPerBlock).toBeGreaterThan(1);
    expect(report.freeBytes.loaded).toBeLessThan(report.freeBytes.idle);
  });

  test("reads a BME280 on its I2C bus", async () => {
    const { pico, owner } = await plugIn(undefined, { attach: [modelNamed("bme280", 0)] });
    const firmware = await buildApp(BME280_APP, KALUMA);
    load(pico, firmware, provision(firmware, currentKeys(owner.entry())));
    pico.sensors.temperature = -7.25;
    pico.powerOn();
    const [{ readings }] = await owner.listen();
    expect(readings).toMatchObject([{ name: "temperature", value: expect.closeTo(-7.25, 1) }]);
  });

  test("is reached through GP22 when its program hangs, and keeps its key and counter", async () => {
    const { pico, desk, owner } = await plugIn();
    const firmware = await buildFirmware(KALUMA);
    const { secret } = owner.entry();
    const usedBy = ask(pico, "board.uid");
    await updateKeyring(join(desk.cwd, "keyring.json"), ([device]) => void Object.assign(device, { usedBy }));
    load(pico, { ...firmware, code: "for(;;);" }, provision(firmware, currentKeys(owner.entry()), 5000));

    openConsole(pico);
    expect(() => evaluate(pico, "1", 0.5)).toThrow("no answer");

    pico.setPin(22, 0);
    restart(pico);
    pico.clock.advance(1000);
    const heard = firstFrame(pico, currentKeys(owner.entry()));
    const { keptCounter } = await flashOnDesk(desk, firmware);
    const { counter } = heard();
    expect([keptCounter, counter, owner.entry().secret]).toEqual([5000, 5001, secret]);
  });

  test("repeats no counter, whichever of a boot's flash writes is torn, also as its file is replaced", async () => {
    const firmware = await buildFirmware(KALUMA);
    const pico = picoWith("kaluma-rp2040");
    // A file too long to lie in its directory, with two leases to go before it is replaced.
    const [[name, file]] = Object.entries(counterFile(100, 320));
    file.fill(0, 8, 152);
    load(pico, { ...firmware }, { ...keyFiles(firmware, KEYS), [name]: file });
    const counters = [];
    const torn = new Set();

    /** Boots until the first frame, or until the power fails in that write. Gives whether it failed. */
    async function boot(cutAt) {
      const wire = [];
      let writes = 0;
      pico.uart.onData((bytes) => wire.push(...bytes));
      pico.onFlashWrite = ({ kind }) => writes++ === cutAt && (torn.add(kind), pico.powerOff());
      pico.powerOn({ usb: false });
      runUntil(pico, () => !pico.powered || wire.filter((byte) => byte === 0x7e).length > 1, 10);
      const cut = !pico.powered;
      pico.powerOff();
      counters.push(...framesIn(wire, KEYS.uplinkKey).map(({ counter }) => counter));
      await setImmediate();
      return cut;
    }

    // Each round starts from the same flash: the boot that replaces the file, and then takes a lease from the new one.
    for (let lease = 0; lease < 2; lease++) await boot();
    const [before, used] = [pico.flash.slice(), counters.splice(0)];
    let cuts = 0;
    for (; pico.flash.set(before), await boot(cuts); cuts++) {
      await boot();
      expect(counters.splice(0)).toEqual([expect.toSatisfy((counter) => counter >= used.at(-1) + 1024)]);
    }
    // The new file skips a lease.
    expect(counters).toEqual([used.at(-1) + 2048]);
    expect([cuts > 10, [...torn].sort()]).toEqual([true, ["erase", "program"]]);
  });
});
