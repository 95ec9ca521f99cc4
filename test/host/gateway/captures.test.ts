import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { captureReader } from "../../../host/gateway/captures/index.js";
import { jsonErrorLine } from "../../../host/system/json.js";
import { anyBytes, bytes, hex, M, P, S } from "../../support/bytes.js";
import * as print from "../../support/captures.js";
import { wireOf } from "../../support/frames.js";
import { rounds } from "../../support/needs.js";

function heardIn(input, { size = Infinity, ended = true } = {}) {
  const [heard, all] = [[], Buffer.from(input)];
  const reader = captureReader((one) => heard.push(one));
  for (let at = 0; at < all.length; at += size) reader.take(all.subarray(at, at + size));
  if (ended) reader.end();
  return heard;
}

const brief = ({ kind, sender, packet, reason, code }) =>
  [kind, sender, packet ? hex(packet) : (reason ?? code)].filter(Boolean).join(" ");
const found = (input, options) =>
  heardIn(input, options)
    .filter(({ kind }) => kind !== "other")
    .map(brief);
const isOurs = ({ uuid, company, data }) => uuid === "fcd2" || (company === 1424 && data.startsWith("b1"));
const expected = (advert) =>
  isOurs(advert) ? `packet ${advert.address} ${print.elementOf(advert)}` : `stranger ${advert.address}`;

const OURS = { address: M, uuid: "fcd2", data: S };
const OURS_FOUND = `packet ${M} 1216d2fc${S}`;
const SET_SCAN = "010c20020100";
const each =
  (printer, ...options) =>
  (adverts) =>
    adverts.map((advert) => printer(advert, ...options)).join("");
const packetsOf = (adverts) => [SET_SCAN, ...adverts.map((advert) => print.extendedEvent(advert))];

const TOOLS = Object.entries({
  "legacy reports in one event": (adverts) => print.legacyEvent(...adverts) + "\n",
  "extended reports in one event": (adverts) => print.extendedEvent(...adverts).slice(2) + "\n",
  "events on one line": (adverts) => each(print.legacyEvent)(adverts) + "\n",
  hcidump: (adverts) =>
    "HCI sniffer - Bluetooth packet analyzer ver 5.66\ndevice: hci0 snap_len: 1500 filter: 0xffffffff\n" +
    print.hcidump(SET_SCAN, "< ") +
    each((advert) => print.hcidump(print.legacyEvent(advert)))(adverts),
  "hcidump -t": (adverts) => print.hcidump(print.extendedEvent(...adverts), "2030-01-01 10:00:00.123456 > "),
  "btmon, oldest": each(print.btmon, "oldest"),
  "btmon, older": each(print.btmon, "older"),
  "btmon with lengths": each(print.btmon, "counted"),
  "btmon with dumps": each(print.btmon, "dumped"),
  "btmon without indentation": (adverts) => each(print.btmon)(adverts).replace(/^ +/gm, ""),
  "bluetoothctl, a byte a line": each(print.bluetoothctl, "bytewise"),
  "bluetoothctl, older": each(print.bluetoothctl, "spaced"),
  bluetoothctl: each(print.bluetoothctl),
  "Home Assistant's manager": each(print.logLine),
  "Home Assistant's parser": each(print.logLine, "parser"),
  diagnostics: print.diagnostics,
  "diagnostics on one line": (adverts) => print.diagnostics(adverts, 0),
  "btsnoop 1001": (adverts) => print.btsnoop(packetsOf(adverts), 1001),
  "btsnoop 1002": (adverts) => print.btsnoop(packetsOf(adverts)),
  "btsnoop 2001": (adverts) => print.btsnoop(packetsOf(adverts), 2001),
});

const anyData = fc.oneof(anyBytes(1, 24), fc.string({ minLength: 1, maxLength: 24 }).map(Buffer.from)).map(hex);
const anyAdvert = fc
  .tuple(anyBytes(6), fc.constantFrom({ uuid: "fcd2" }, { uuid: "fe9f" }, { company: 76 }, { company: 1424 }), anyData)
  .map(([address, carrier, data]) => ({
    address: hex(address).toUpperCase().match(/../g).join(":"),
    ...carrier,
    data: carrier.company === 1424 && data.length % 4 ? "b1" + data.slice(2) : data,
  }));
const anyAdverts = fc.uniqueArray(anyAdvert, { minLength: 1, maxLength: 4, selector: ({ address }) => address });

describe.for(TOOLS)("%s", ([name, printed]) => {
  test("gives each advert with its sender, in whatever pieces it comes", () => {
    fc.assert(
      fc.property(anyAdverts, fc.integer({ min: 1, max: 900 }), (adverts, size) => {
        expect(found(printed(adverts), { size }).sort()).toEqual(adverts.map(expected).sort());
      }),
      { numRuns: rounds(10, 300) },
    );
  });

  test("gives an advert before the input ends", () => {
    const adverts = name.includes("a byte a line") ? [OURS, OURS] : [OURS];
    expect(found(printed(adverts), { ended: false })).toEqual([OURS_FOUND]);
  });

  test("survives damage", () => {
    const whole = Buffer.from(printed([OURS]));
    fc.assert(
      fc.property(fc.integer({ min: 16, max: whole.length }), fc.nat(20), anyBytes(0, 4), (at, lost, noise) => {
        const damaged = Buffer.concat([whole.subarray(0, at), noise, whole.subarray(at + lost)]);
        expect(found(damaged, { size: 7 })).toEqual(found(damaged));
      }),
      { numRuns: rounds(5, 300) },
    );
  });
});

describe("HCI", () => {
  test("an advert in several extended reports is put together, around another device's", () => {
    const [data, other] = [print.elementOf(OURS), { address: "11:22:33:44:55:66", company: 76, data: "00" }];
    const reports = [
      print.extendedReport(OURS, data.slice(0, 12), "2000"),
      print.extendedReport(other),
      print.extendedReport(OURS, data.slice(12), "0000"),
    ];
    const events = reports.map((report) => print.eventOf("0d", [report]));
    expect(found(events.join("\n"))).toEqual([expected(other), OURS_FOUND]);
  });

  test("no part of an event passes for the whole", () => {
    const event = print.legacyEvent({ ...OURS, data: "40" + P });
    for (let length = 10; length < event.length; length += 2) {
      for (const input of [event.slice(0, length), print.hcidump(event.slice(0, length))]) {
        expect(found(input)).toEqual([expect.stringMatching(/^problem the HCI event should have/)]);
      }
    }
  });

  test("a btsnoop file that is cut, damaged or of another kind says so", () => {
    const file = print.btsnoop([print.legacyEvent(OURS), print.legacyEvent(OURS)]);
    expect(heardIn(file.subarray(0, -1))[1]).toMatchObject({ place: "record 2", reason: "the file is cut short" });
    expect(found(Buffer.from(file).fill(255, 20, 24))).toEqual([expect.stringContaining("at most 65540 bytes")]);
    expect(() => heardIn(print.btsnoop([], 1003))).toThrow("datalink is 1003");
    expect(() => heardIn(bytes("0a0d0d0a1c000000"))).toThrow("editcap");
  });
});

describe("text", () => {
  test("btmon's commands, and the kernel's echo of an advert, are not packets", () => {
    const field = `        Service Data (UUID 0xfcd2): ${S}\n`;
    const echo = `@ MGMT Event: Device Found (0x0012) plen 38\n        LE Address: ${M} (Static)\n${field}`;
    const command = `< HCI Command: LE Set Advertising Data (0x08|0x0008) plen 32\n${field}`;
    expect(found(command + print.btmon(OURS) + echo)).toEqual([OURS_FOUND]);
    expect(found(echo)).toEqual([OURS_FOUND]);
  });

  test("an address does not outlive its advert", () => {
    const next = print.btmon(OURS).replace(/.*Address: .*\n/, "");
    expect(found(print.btmon(OURS) + next)).toEqual([OURS_FOUND, OURS_FOUND.replace(` ${M}`, "")]);
  });

  test("a packet under an address is from that address", () => {
    expect(found(`Address: ${M}\n${S}\nAddress: ${M}\n  ${S}`)).toEqual(Array(2).fill(`packet ${M} ${S}`));
  });

  test("bluetoothctl's info is read", () => {
    const info = `[bluetooth]# info ${M}\nDevice ${M} (random)\n\tAlias: x\n\tServiceData.0000fcd2-0000-1000-8000-00805f9b34fb:\n  40 01 5a    @.Z\n\tAdvertisingFlags:\n  06    .\n`;
    expect(found(info)).toEqual([`packet ${M} 0616d2fc40015a`]);
  });

  test.for([
    [
      "a row of btmon's",
      print.btmon({ ...OURS, data: S + S }).replace(/.*41 e4 45 f3 c9 .* 41 .*\n/, ""),
      /should be 30 bytes/,
    ],
    ["a byte of bluetoothctl's", print.bluetoothctl(OURS).replace("f3", "fg"), /missing or damaged/],
    ["the end of a log line", print.logLine(OURS).replace(/\\x19.*/, ""), /line ends within/],
    [
      "hcidump's data",
      "> HCI Event: LE Meta Event (0x3e) plen 36\n      Unknown type 0x16 with 17 bytes data",
      /--raw/,
    ],
  ])("the loss of %s is reported", ([, input, cause]) => {
    expect(found(input).filter((one) => !one.startsWith("stranger"))).toEqual([expect.stringMatching(cause)]);
  });

  test("tools, comments and single packets can be mixed, and a quoted advert is not hcidump's", () => {
    const input = `# ${print.logLine(OURS)}${print.btmon(OURS)}${S}\n${print.logLine(OURS)}Traceback (most recent call last):\n${M} ${S}\n`;
    expect(found(input)).toEqual([OURS_FOUND, `packet ${S}`, OURS_FOUND, `packet ${M} ${S}`]);
    expect(found("> 02 01 06 06 16 D2 FC 40 01 5A")).toHaveLength(1);
  });

  test("the advertisement monitor's JSON, and members copied from diagnostics, are read", () => {
    const advert = { address: M, service_data: { "0000fcd2-0000-1000-8000-00805f9b34fb": S } };
    const spread = JSON.stringify(advert, null, 2);
    for (const input of [JSON.stringify(advert), spread, spread.slice(2, -2) + ","]) {
      expect(found(input)).toEqual([OURS_FOUND]);
    }
  });

  test("the packets in a JSON list are not run together", () => {
    expect(found(JSON.stringify([S, S], null, 2))).toEqual([`packet ${S}`, `packet ${S}`]);
  });

  test("an error in JSON gives its line", () => {
    const lines = print.diagnostics([OURS]).split("\n");
    lines[8] = lines[8].replace(":", "");
    expect(heardIn(`\n${lines.join("\n")}`)).toMatchObject([{ place: 10, reason: expect.stringContaining("line 10") }]);
  });

  test("a stray mark in any JSON is found on its line", () => {
    fc.assert(
      fc.property(fc.jsonValue(), fc.nat(), fc.constantFrom("'", "x", "/"), (value, pick, mark) => {
        const lines = JSON.stringify(value, null, 1).split("\n");
        lines[pick % lines.length] += mark;
        expect(jsonErrorLine(lines.join("\r\n"))).toBe((pick % lines.length) + 1);
      }),
      { numRuns: rounds(50, 2000) },
    );
  });
});

describe("a serial link", () => {
  const message = (counter, payload = "d2fc40" + P) => wireOf("message", counter, payload);

  test("gives its messages, whatever the console prints between them", () => {
    fc.assert(
      fc.property(fc.array(anyBytes(0, 60), { minLength: 1, maxLength: 4 }), fc.nat(99), (payloads, size) => {
        const wires = payloads.map((payload, index) => message(index, hex(payload)));
        const input = Buffer.concat([wireOf("hello", 0, S), ...wires.flatMap((wire) => [Buffer.from(">\r\n"), wire])]);
        expect(found(input, { size: size + 1 })).toEqual(wires.map((wire) => `packet ${hex(wire)}`));
      }),
      { numRuns: rounds(10, 300) },
    );
  });

  test("reports faults, damage and a cut end, but not a start within a frame", () => {
    const text = Buffer.from("sensorseal: flash\r\n");
    const parts = [
      message(1).subarray(5),
      message(2),
      text,
      message(3).filter((_, at) => at !== 9),
      message(4).subarray(0, 12),
    ];
    expect(found(Buffer.concat(parts))).toEqual([
      `packet ${hex(message(2))}`,
      "fault flash",
      expect.stringContaining("a frame was lost"),
      "problem the capture ends within a frame",
    ]);
  });

  test("is read as a line of hex too", () => {
    expect(found(hex(message(1)) + hex(message(2)))).toEqual([1, 2].map((at) => `packet ${hex(message(at))}`));
  });
});
