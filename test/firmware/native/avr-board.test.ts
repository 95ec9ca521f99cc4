// The compiled ATmega328P firmware on avr8js.
import { readFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { loadIntelHex } from "../../../sim/avr/intel-hex.js";
import { compileAvr, compileAvrProvisioner } from "../../../host/toolchain/avr/compile.js";
import { eepromImage, toIntelHex } from "../../../host/toolchain/avr/eeprom.js";
import { anyBytes, hex, S_COUNTER } from "../../support/bytes.js";
import { scratch } from "../../support/scratch.js";
import { bench, INTERVAL } from "./avr-bench.js";
import { IDENTITY } from "./frames.js";
import { compiler, describeWith, SLOW, testWith } from "../../support/needs.js";

// Emulation never yields, and the runner gives up on a worker that it has not heard from for a minute.
afterEach(() => setImmediate());

const FIXTURE = readFileSync(new URL("../../fixtures/avr-eeprom-v1.hex", import.meta.url), "utf8");

function unhex(text, size) {
  const memory = new Uint8Array(size).fill(0xff);
  loadIntelHex(text, memory);
  return memory;
}

describe("the EEPROM image", () => {
  test("matches the frozen fixture of version 1", () => {
    expect(toIntelHex(eepromImage({ ...IDENTITY, counter: S_COUNTER }))).toBe(FIXTURE);
  });

  test.each([
    ["device", 0x1000000],
    ["keyId", 8],
    ["counter", 99],
    ["counter", 2 ** 32],
    ["counter", 100.5],
    ["uplinkKey", new Uint8Array(15)],
    ["uplinkKey", "0123456789abcdef"],
  ])("refuses a wrong %s (%#)", (name, value) => {
    expect(() => eepromImage({ ...IDENTITY, [name]: value })).toThrow(`${name} must be`);
  });
});

describe("Intel HEX", () => {
  test("reads what it writes", () => {
    fc.assert(fc.property(anyBytes(0, 600), (image) => hex(unhex(toIntelHex(image), image.length)) === hex(image)));
  });

  test("refuses a changed digit, a cut-off file and an image that is too large", () => {
    const change = fc.property(fc.nat(42), fc.constantFrom(..."0123456789ABCDEFx"), (at, digit) => {
      fc.pre(FIXTURE[at] !== digit);
      expect(() => unhex(FIXTURE.slice(0, at) + digit + FIXTURE.slice(at + 1), 48)).toThrow("line 1");
    });
    fc.assert(change);
    expect(() => unhex(FIXTURE.slice(0, 88), 48)).toThrow("cut off");
    expect(() => unhex(FIXTURE, 47)).toThrow("goes past");
    expect(() => toIntelHex(new Uint8Array(65_537))).toThrow("at most");
  });
});

test("without avr-gcc, the error says what to install", async ({ onTestFinished }) => {
  vi.stubEnv("PATH", scratch());
  onTestFinished(() => void vi.unstubAllEnvs());
  await expect(compileAvr()).rejects.toThrow("apt install gcc-avr avr-libc");
});

describeWith(compiler("avr"))("the firmware", () => {
  const built = {};
  beforeAll(async () => {
    [built.ram, built.flash] = await Promise.all([compileAvr(), compileAvr({ tables: "flash" })]);
  });

  test("fits its published sizes, with no S-box in RAM if the tables are in flash", () => {
    expect(Math.max(built.ram.flashBytes, built.flash.flashBytes)).toBeLessThanOrEqual(4300);
    expect(built.ram.ramBytes).toBeLessThanOrEqual(464);
    expect(built.flash.ramBytes).toBeLessThanOrEqual(208);
  });

  test.each(["ram", "flash"])("sends 200 voltages with its tables in %s, on one lease", (tables) => {
    const { board, boot } = bench(built[tables].hex);
    const frames = boot(200);
    expect(frames.map(({ counter }) => counter)).toEqual(Array.from({ length: 200 }, (_, i) => 100 + i));
    frames.forEach(({ sender, message }, i) => {
      expect([sender, message.length, message.toString("hex", 0, 4)]).toEqual(["6ba5808f", 6, "d2fc400c"]);
      const applied = 2510 + 1000 * Math.sin((i * INTERVAL) / 200_000);
      expect(Math.abs(message.readUInt16LE(4) - applied)).toBeLessThan(20);
    });
    expect(board.storage()).toEqual({ used: 48, total: 1024, written: 4 });
    expect(board.log).toEqual([]);
  });

  test("boots from the frozen fixture", () => {
    expect(bench(built.flash.hex, unhex(FIXTURE, 48)).counters(1)).toEqual([S_COUNTER]);
  });

  test("counts past 65535", () => {
    expect(bench(built.flash.hex, eepromImage({ ...IDENTITY, counter: 65_535 })).counters(2)).toEqual([65_535, 65_536]);
  });

  // sensor.test.ts tries every value of every torn byte on the same C.
  testWith(SLOW)("never repeats a counter when the power is cut at any byte, and again during recovery", () => {
    let cuts = 0;
    for (let first = 0; first < 8; first++) {
      for (let second = 0; second < 8; second++) {
        const image = eepromImage({ ...IDENTITY, counter: 0xf900 });
        const { board, counters } = bench(built.flash.hex, image, first * 8 + second);
        const seen = counters(2);
        for (const bytes of [first, second]) {
          board.cutPowerAfter(bytes);
          const sent = counters(1);
          if (!sent.length) cuts++;
          seen.push(...sent);
        }
        board.cutPowerAfter(Infinity);
        const resumed = counters(1);
        expect(resumed).toHaveLength(1);
        [...seen, ...resumed].reduce((last, next) => (expect(next).toBeGreaterThan(last), next));
      }
    }
    expect(cuts).toBeGreaterThan(96);
  });

  test("does not go back when any one byte of its counter decays", () => {
    for (let at = 32; at < 48; at++) {
      const { board, counters } = bench(built.flash.hex);
      expect(counters(2)).toEqual([100, 101]);
      board.eeprom[at] ^= 0x04;
      expect(counters(1)).toEqual([1124]);
    }
  });

  test("sends 0xffffffff and then stops for good", () => {
    const { board, counters } = bench(built.flash.hex, eepromImage({ ...IDENTITY, counter: 0xfffffffe }));
    expect([counters(5), counters(2)]).toEqual([[0xfffffffe, 0xffffffff], []]);
    expect(board.log).toEqual(["sensorseal: counter-spent", "sensorseal: counter-spent"]);
  });

  test.each([
    ["counter-lost", eepromImage(IDENTITY).fill(0xff, 32)],
    ["counter-lost", eepromImage(IDENTITY).fill(0, 32)],
    ["no-key", new Uint8Array(0)],
    ["no-key", new Uint8Array(48)],
  ])("says %s, writes nothing and halts (%#)", (reason, image) => {
    const { board, clock } = bench(built.flash.hex, image);
    const wire = [];
    board.uart.onData((chunk) => wire.push(...chunk));
    board.powerOn();
    clock.advance(1000);
    expect(String(Buffer.from(wire))).toBe(`sensorseal: ${reason}\n`);
    expect([clock.step(), board.storage().written]).toEqual([false, 0]);
  });

  test("sends nothing if its cipher is damaged", () => {
    const flash = Buffer.from(unhex(built.flash.hex, built.flash.flashBytes));
    flash[flash.indexOf("637c777b", "hex") + 0x4d] ^= 1;
    const { board, counters } = bench(toIntelHex(flash));
    expect([counters(2), board.log]).toEqual([[], ["sensorseal: self-test"]]);
  });

  describe("the provisioner", () => {
    const newKey = new Uint8Array(16).fill(9);

    function provision(program, eeprom, cutAfter = Infinity) {
      const { board, boot } = bench(program, eeprom, cutAfter);
      board.cutPowerAfter(cutAfter);
      boot();
      return board;
    }

    test("writes a blank EEPROM, and never rewinds it", async () => {
      const program = await compileAvrProvisioner(eepromImage(IDENTITY));
      const blank = provision(program, new Uint8Array(0));
      expect(blank.log).toEqual(["sensorseal: provisioned"]);
      const used = bench(built.flash.hex, blank.eeprom);
      expect(used.counters(1)).toEqual([100]);
      expect(bench(built.flash.hex, provision(program, used.board.eeprom).eeprom).counters(1)).toEqual([1124]);
    });

    const used = () => eepromImage({ ...IDENTITY, counter: 5000 });
    const contents = ({ eeprom }) => hex(eeprom.subarray(0, 48));

    testWith(SLOW)("mends a damaged or replaced identity, and keeps the counter", async () => {
      const program = await compileAvrProvisioner(eepromImage(IDENTITY));
      const damaged = Array.from({ length: 23 }, (_, i) => used().map((byte, at) => byte ^ (at === 4 + i)));
      const replaced = eepromImage({ ...IDENTITY, uplinkKey: newKey, counter: 5000 });
      for (const image of [...damaged, used().fill(0xff, 0, 32), replaced]) {
        const board = provision(program, image);
        expect([board.log, contents(board)]).toEqual([["sensorseal: provisioned"], hex(used())]);
      }
    });

    test("gives no new counter to what is left of its own key", async () => {
      const program = await compileAvrProvisioner(eepromImage(IDENTITY));
      const lost = () => used().fill(0xff, 32);
      for (const image of [lost(), lost().fill(0xff, 4, 21)]) {
        const board = provision(program, image);
        expect([board.log, board.storage().written]).toEqual([["sensorseal: not-provisioned"], 0]);
      }
      const spent = () => eepromImage({ ...IDENTITY, counter: 0xffffffff });
      expect(contents(provision(program, spent().fill(0, 4, 12)))).toBe(hex(spent()));
    });

    testWith(SLOW).each([
      ["whole", used(), 5000, 24],
      ["lost", used().fill(0xff, 32), 100, 40],
      ["all but spent", eepromImage({ ...IDENTITY, counter: 0xffffffff }), 100, 40],
    ])("cut at any byte over a counter that is %s, stops the old key, and finishes next time", async (...row) => {
      const [, before, first, writes] = row;
      const program = await compileAvrProvisioner(eepromImage({ ...IDENTITY, uplinkKey: newKey }));
      for (let bytes = 0; bytes < writes; bytes++) {
        const { eeprom, log } = provision(program, before, bytes);
        expect(log).toEqual([]);
        // Frames under the old key would fail to open here.
        const sent = bytes ? bench(built.flash.hex, eeprom).boot(1, newKey) : [];
        expect(sent.length).toBeLessThanOrEqual(+(bytes === writes - 1));
        const finished = bench(built.flash.hex, provision(program, eeprom).eeprom);
        expect(finished.boot(1, newKey).map(({ counter }) => counter)).toEqual([first]);
      }
    });
  });
});
