// The counter and the uplink, compiled for the host under sanitizers.
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { eepromImage } from "../../../host/toolchain/avr/eeprom.js";
import { framesIn, IDENTITY } from "./frames.js";
import { hostCompile, SANITIZED } from "./host-c.js";
import { compiler, describeWith, SLOW } from "../../support/needs.js";

describeWith(SLOW, compiler("host"))("the counter", () => {
  let program;
  beforeAll(() => void (program = hostCompile("power_cuts.c", ["-O2"])));
  afterAll(() => program.remove());

  // Leases that change one, two and three bytes of the value, and the last lease of all.
  test.each([100, 0xff00, 0xffff00, 0xffffff00])(
    "from %i never repeats, whatever byte is torn to whatever value, and again during recovery",
    (counter) => {
      const output = String(program.run(eepromImage({ ...IDENTITY, counter }), counter - 1));
      // A lease writes at least four bytes, and a recovery at least one.
      expect(parseInt(output)).toBeGreaterThan(4 * 256 * 256);
    },
  );

  test("is shown to repeat if it is really behind", () => {
    expect(() => program.run(eepromImage(IDENTITY), 100)).toThrow("a value was repeated");
  });
});

describeWith(SLOW, compiler("host"))("two counters on one EEPROM", () => {
  let program;
  beforeAll(() => void (program = hostCompile("two_counters.c", ["-O1"])));
  afterAll(() => program.remove());
  const take = (steps, counter) =>
    String(program.run(eepromImage({ ...IDENTITY, counter }), ...steps)).match(/[\w-]+$/gm) ?? [];

  test("never give one value twice, in any order and across reboots", () => {
    const steps = fc.array(fc.constantFrom("a1", "b1", "a1024", "b1023", "a3000", "r"), { maxLength: 8 });
    const property = fc.property(steps, (list) => {
      const values = new Set(take(list).map(Number));
      expect(values.size).toBe(list.reduce((sum, step) => sum + Number(step.slice(1)), 0));
    });
    fc.assert(property, { numRuns: 40, examples: [[["a3000", "b1", "r", "a1"]]] });
  });

  test("one is spent when the other has the last lease", () => {
    expect(take(["a1", "b1", "a1"], 0xffffff00)).toEqual([`${0xffffff00}`, "counter-spent", `${0xffffff01}`]);
  });

  test("one is lost when no slot says how far the other has gone", () => {
    expect(take(["a1", "x", "b1"])).toEqual(["100", "counter-lost"]);
  });
});

describeWith(compiler("host"))("the uplink", () => {
  let program;
  beforeAll(() => void (program = hostCompile("uplink.c", SANITIZED)));
  afterAll(() => program.remove());
  const send = ({ image = eepromImage(IDENTITY), count = 1, length = 6, stuck = -1 }) =>
    program.run(image, count, length, stuck);

  test.each([0, 1, 16, 20, 64])("sends %i bytes", (length) => {
    const message = Buffer.from(Array.from({ length }, (_, i) => i));
    expect(framesIn(send({ length }))).toEqual([{ sender: "6ba5808f", counter: 100, message }]);
  });

  test("refuses 65 bytes", () => {
    expect(String(send({ length: 65 }))).toBe("sensorseal: length\n");
  });

  test("counts on through several leases", () => {
    const counters = framesIn(send({ count: 2100 })).map(({ counter }) => counter);
    expect(counters).toEqual(Array.from({ length: 2100 }, (_, i) => 100 + i));
  });

  test.each([33, 37, 41, 45])("sends nothing if byte %i does not take a lease", (stuck) => {
    expect(String(send({ stuck, count: 2 }))).toBe("sensorseal: counter-lost\n".repeat(2));
  });

  test("sends nothing with any bit of the identity changed, even if the caller carries on", () => {
    for (let at = 4; at < 27; at++) {
      const image = eepromImage(IDENTITY);
      image[at] ^= 1 << (at % 8);
      expect(String(send({ image }))).toBe("sensorseal: no-key\n".repeat(2));
    }
  });
});
