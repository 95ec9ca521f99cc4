// The ready firmware and the provisioning program on the Mega's and the Leonardo's chips, on avr8js.
import { beforeAll, describe, expect, test } from "vitest";
import { compileAvr, compileAvrProvisioner } from "../../../host/toolchain/avr/compile.js";
import { eepromImage } from "../../../host/toolchain/avr/eeprom.js";
import { compiler, describeWith, SLOW, testWith } from "../../support/needs.js";
import { bench, INTERVAL } from "./avr-bench.js";
import { IDENTITY } from "./frames.js";

const BLANK = new Uint8Array(0);

describeWith(compiler("avr"))("other chips", () => {
  testWith(SLOW).for([
    ["atmega2560", "ram", 4096],
    ["atmega2560", "flash", 4096],
    ["atmega32u4", "ram", 1024],
    ["atmega32u4", "flash", 1024],
  ])(
    "a blank %s is provisioned, and with its tables in %s sends A0 through power cuts",
    async ([chip, tables, total]) => {
      const provisioner = bench(await compileAvrProvisioner(eepromImage(IDENTITY), chip), BLANK, 1, { chip });
      provisioner.boot();
      expect(provisioner.board.log).toEqual(["sensorseal: provisioned"]);
      expect(provisioner.board.eeprom.subarray(0, 48)).toEqual(eepromImage(IDENTITY));

      const { board, boot } = bench((await compileAvr({ chip, tables })).hex, provisioner.board.eeprom, 1, { chip });
      const frames = boot(3);
      expect(frames).toHaveLength(3);
      for (const { message } of frames) expect(message.readUInt16LE(4) / 2550).toBeCloseTo(1, 1);
      for (let bytes = 0; bytes < 4; bytes++) {
        board.cutPowerAfter(bytes);
        expect(boot()).toEqual([]);
        board.cutPowerAfter(Infinity);
        frames.push(...boot());
      }
      const counters = frames.map(({ counter }) => counter);
      expect([...new Set(counters)].sort((a, b) => a - b)).toEqual(counters);
      expect([counters.length, board.storage().total]).toEqual([7, total]);
    },
  );

  describe("a Leonardo's USB port", () => {
    const chip = "atmega32u4";
    const open = (after, more) => ({ after, baud: 9600, open: true, ...more });
    const close = (after, baud = 9600) => ({ after, baud, open: false });
    let firmware;
    beforeAll(async () => void (firmware = await compileAvr({ chip })));

    function run(portUses, milliseconds, eeprom) {
      const { board, clock, frames } = bench(firmware.hex, eeprom, 1, { chip, portUses });
      board.powerOn();
      clock.advance(milliseconds);
      return { board, counters: frames().map(({ counter }) => counter) };
    }

    test("drops what nobody hears, and gives a fresh reading as soon as it is opened", () => {
      const uses = [open(INTERVAL + 1000), close(1000), open(INTERVAL)];
      expect(run(uses, 2 * INTERVAL + 3000).counters).toEqual([102, 104]);
    });

    test("takes input without end", () => {
      const writes = Array.from({ length: 20 }, () => Array(64).fill(0x7e));
      expect(run([open(0, { writes })], INTERVAL + 1000).counters).toEqual([101, 102]);
    });

    test("tells each new listener why it has stopped", () => {
      const { board } = run([open(500), close(500), open(500)], 3000, BLANK);
      expect(board.log).toEqual(["sensorseal: no-key", "sensorseal: no-key"]);
    });

    test.for([
      ["closed at 1200 baud", [open(0, { baud: 1200 }), close(10, 1200)], undefined, true],
      ["closed at 1200 baud after it has stopped", [close(0, 1200)], BLANK, true],
      ["left open at 1200 baud", [open(0, { baud: 1200 })], undefined, false],
      ["closed at 9600 baud", [open(0), close(10)], undefined, false],
    ])("%s, calls up the bootloader or not", ([, uses, eeprom, expected]) => {
      expect(run(uses, 1000, eeprom).board.inBootloader).toBe(expected);
    });

    test("leaves the bootloader's key clear of its variables", () => {
      expect(0x100 + firmware.ramBytes).toBeLessThan(0x800);
    });
  });
});
