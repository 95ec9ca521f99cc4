import fc from "fast-check";
import { expect, test } from "vitest";
import { createReceiver } from "../../../host/index.js";
import { decodeObjects } from "../../../src/transport/bthome/decode.js";
import { joinObjects } from "../../../src/transport/bthome/encoders.js";
import { toHex } from "../../../src/transport/hex.js";
import { bthome } from "../../../src/transport/index.js";
import { anyBytes, bytes, hex, S } from "../../support/bytes.js";
import { readVectors, VECTORS } from "../../support/vectors.js";
import { describeWith } from "../../support/needs.js";

const byId = new Map(Object.values(bthome).map((encode) => [encode.description_.id, encode]));

describeWith(VECTORS)("against outside data", () => {
  test("all 80 packets give what Home Assistant's parser gives", () => {
    const packets = JSON.parse(readVectors("bthome.json"));
    expect(packets.length).toBe(80);
    for (const { name, serviceData, mac, key, expected } of packets) {
      const { status, readings } = createReceiver({ key: key ?? undefined, address: mac }).receive(serviceData);
      expect([status, readings.map(({ id, value }) => ({ id, value }))], name).toEqual([
        "ok",
        expected.filter(({ value }) => value !== null),
      ]);
    }
  });

  test("every object of the published table has its size, sign, step and unit, both ways", () => {
    const facts = readVectors("../bthome-facts.md");
    const rows = [...facts.matchAll(/\| ([\dA-F]{2}) \| [^|]+ \| ([us])(\d+) \| ([\d.]+) \| ([^|]+?) (?=\|)/g)];
    expect(rows.length).toBe(58);
    for (const [, id, sign, bits, factor, unit] of rows) {
      const encode = byId.get(parseInt(id, 16));
      const low = sign === "s" ? -(2 ** (bits - 1)) : 0;
      const high = low + 2 ** bits - 1;
      for (const steps of [low, 1, high]) {
        const wire = Buffer.alloc(1 + bits / 8, parseInt(id, 16));
        wire[sign === "s" ? "writeIntLE" : "writeUIntLE"](steps, 1, bits / 8);
        expect(hex(encode(steps * factor))).toBe(hex(wire));
        if (id === "50") continue;
        const [reading] = decodeObjects(wire);
        expect(Math.abs(reading.value - steps * factor)).toBeLessThan(factor / 2);
        expect(reading.unit ?? "-").toBe(unit);
      }
      for (const bad of [(low - 1) * factor, (high + 1) * factor, NaN, Infinity, "1", undefined, null]) {
        expect(() => encode(bad), id).toThrow(/^range/);
      }
    }
    const switches = [.../On\/off[^:]*:(.*)/.exec(facts)[1].matchAll(/ ([\dA-F]{2}) [a-z]/g)].map(([, id]) =>
      parseInt(id, 16),
    );
    expect(switches.length).toBe(28);
    for (const id of switches) {
      expect([true, 0].map(byId.get(id))).toEqual([
        [id, 1],
        [id, 0],
      ]);
      expect(decodeObjects(Uint8Array.of(id, 2))[0].value).toBe(true);
    }
    // With the button, dimmer, text and raw objects, and the five that only the specification has.
    expect(byId.size).toBe(58 + 28 + 4 + 5);
  });
});

test.for([
  [bthome.button("long_press"), "3a04", "long_press"],
  [bthome.button("hold_press"), "3a80", "hold_press"],
  [bthome.dimmer("rotate_right", -2), "3c02fe", { event: "rotate_right", steps: -2 }],
  [bthome.command("step_up", [5]), "3b010305", { command: "step_up", arguments: [5] }],
  [bthome.command("toggle"), "3b0002", { command: "toggle", arguments: [] }],
  [bthome.raw(bytes("00ff")), "540200ff", "00ff"],
  [bthome.settingsRevision(3), "6503", 3],
  [bthome.deviceType(1), "f00100", 1],
  [bthome.firmwareVersion("4.2.1.0"), "f100010204", "4.2.1.0"],
  [bthome.temperatureCoarse(-7.7), "58ea", -7.7],
])("%j is %s", ([object, wire, value]) => {
  expect(hex(object)).toBe(wire);
  expect(decodeObjects(bytes(wire))[0].value).toEqual(value);
});

test("bad values are refused", () => {
  const { button, command, dimmer, firmwareVersion, motion, text } = bthome;
  const attempts = [
    () => button("tap"),
    () => dimmer("up", 1),
    () => dimmer("rotate_left", 128),
    () => command("reboot"),
    () => text("x".repeat(256)),
    () => text(5),
    () => firmwareVersion("1.2"),
    () => firmwareVersion("1.2.3.x"),
    () => motion(2),
    () => motion(NaN),
    () => motion(undefined),
  ];
  for (const attempt of attempts) expect(attempt).toThrow(/^range/);
  expect(() => joinObjects([21.5])).toThrow(/^object/);
});

test("text is UTF-8", () => {
  fc.assert(
    fc.property(fc.string({ unit: "binary", minLength: 1, maxLength: 40 }), (text) => {
      expect(hex(bthome.text(text).slice(2))).toBe(hex(Buffer.from(text)));
      expect(decodeObjects(Uint8Array.from(bthome.text(text)))[0].value).toBe(text);
    }),
  );
});

test("objects are sorted by id, and repeats keep their order and their number", () => {
  const { battery, button, temperature } = bthome;
  const wire = joinObjects([button("none"), temperature(2), button("press"), battery(1), temperature(1)]);
  expect(hex(wire)).toBe("010102c8000264003a003a01");
  expect(decodeObjects(Uint8Array.from(wire)).map(({ instance }) => instance)).toEqual([undefined, 1, 2, 2]);
});

test("any bytes decode without an error, and a cut-off list gives a prefix of the readings", () => {
  const anyObjects = fc.array(
    fc.tuple(fc.constantFrom(...byId.keys()), anyBytes(0, 5)).map(([id, rest]) => [id, ...rest]),
  );
  const values = (wire) => decodeObjects(Uint8Array.from(wire)).map(({ value }) => value);
  fc.assert(
    fc.property(anyObjects, fc.nat(40), (objects, cut) => {
      const part = values(objects.flat().slice(0, cut));
      expect(values(objects.flat()).slice(0, part.length)).toEqual(part);
    }),
    { numRuns: 3000 },
  );
});

test("hex has no sign extension", () => {
  expect([toHex(bytes("02fd9700")), toHex(bytes(S))]).toEqual(["02fd9700", S]);
});
