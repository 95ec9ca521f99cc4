import { describe, expect, test } from "vitest";
import { createReceiver } from "../../../host/gateway/receiver/receiver.js";
import { csvRows } from "../../../host/results/csv.js";
import { hex, K, M, P, S } from "../../support/bytes.js";
import * as print from "../../support/captures.js";
import { cli } from "../../support/cli.js";
import { wireOf } from "../../support/frames.js";
import { sealBthome } from "../../support/oracle.js";
import { scratch } from "../../support/scratch.js";

const KEY = ["--key", "0f1e2d3c4b5a69788796a5b4c3d2e1f0"];
const KEYED = [...KEY, "--address", "5C:00:11:22:33:44"];
const OURS = { address: M, uuid: "fcd2", data: S };
const decode = (words, input, cwd) => cli(["decode", "--json", ...words], { input, cwd });
const values = ({ lines }) => lines.flatMap(({ readings = [] }) => readings.map(({ value }) => value));

test.for([
  [
    "a Home Assistant debug line",
    String.raw`2030-01-01 10:00:00.000 DEBUG (MainThread) [homeassistant.components.bluetooth.manager] hci0 (02:00:00:00:00:01) [connectable]: 5C:00:11:22:33:44 AdvertisementData(service_data={'0000fcd2-0000-1000-8000-00805f9b34fb': b'A|\xb8S\xfdyq\x1c\xfa\xe8\x03\x00\x002%\xe0\x90'}, rssi=-70)`,
  ],
  [
    "hcidump --raw",
    "> 04 3E 24 02 01 00 00 44 33 22 11 00 5C 18 02 01 06 14 16 D2\n  FC 41 7C B8 53 FD 79 71 1C FA E8 03 00 00 32 25 E0 90 C4",
  ],
  ["a whole HCI event", "043e240201000044332211005c180201061416d2fc417cb853fd79711cfae80300003225e090c4"],
  [
    "btmon",
    "        Address: 5C:00:11:22:33:44 (Static)\n        Service Data (UUID 0xfcd2): 417cb853fd79711cfae80300003225e090",
  ],
  [
    "bluetoothctl",
    "[CHG] Device 5C:00:11:22:33:44 ServiceData Key: 0000fcd2-0000-1000-8000-00805f9b34fb\n[CHG] Device 5C:00:11:22:33:44 ServiceData Value:\n  41 7c b8 53 fd 79 71 1c fa e8 03 00 00 32 25 e0  A...............\n  90                                               .",
  ],
])("decode reads %s", async ([, input]) => {
  const run = await decode(KEY, input);
  expect([run.lines.length, values(run), run.stderr]).toEqual([1, [90, 21.5, 45.5], ""]);
});

describe("unread bytes", () => {
  test.for([
    [[], "4026683C611211", [true], "3c611211", "dimmer has an unknown event; opening is cut short"],
    [[], "4002660803c6", [21.5], "03c6", "humidity is cut short"],
    [[], "403afe", [], "3afe", "button has an unknown event"],
    [[], "443afe", ["hold_press"], undefined, undefined],
    [[], "403a07015a", [90], "3a07", "button has an unknown event"],
    [[], "40015a5301ff", [90], "5301ff", "text is not UTF-8"],
    [
      KEYED,
      "417cb8219a7314d2e803000035d09093",
      [90],
      expect.any(String),
      expect.stringMatching(/^object 0x.. is unknown$/),
    ],
    [KEYED, "45d94017666170e8030000312d10a2", [7, 100, "hold_press"], undefined, undefined],
    [[], "403a003c00005300", [], undefined, undefined],
  ])("%j %s", async ([words, input, readings, unread, why]) => {
    const run = await decode(words, input);
    const [{ status, ...result }] = run.lines;
    expect([status, values(run), result.unread, result.unreadReason]).toEqual(["ok", readings, unread, why]);
  });

  test("a packet with nothing to read says so, or is refused", async () => {
    const { lines } = await decode([], "40ee01\n40");
    expect(lines.map(({ status, unread }) => [status, unread])).toEqual([
      ["ok", "ee01"],
      ["malformed", undefined],
    ]);
    const { stdout } = await cli(["decode", "--key", K, "--address", M], { input: sealBthome("ee01", 1) });
    expect(stdout).toBe(`ok        ${M} #1  no readings, unread ee01 (object 0xee is unknown)\n`);
  });

  test("a link message has them too, and CSV gives them a row", () => {
    const result = createReceiver({ key: K }).receive(wireOf("message", 1, "d2fc40015aee01"));
    expect(csvRows({ ...result, time: "t" })).toBe("t,123456,1,battery,90,%\r\nt,123456,1,unread,ee01,\r\n");
  });
});

describe("other devices", () => {
  const phone = { address: "11:22:33:44:55:66", company: 76, data: "1005" };
  const thermometer = { address: "A4:C1:38:00:00:01", uuid: "181a", data: "00".repeat(15) };
  const neighbour = { address: "22:22:33:44:55:66", uuid: "fcd2", data: "40" + P };
  const file = print.btsnoop(["010c20020100", print.legacyEvent(phone, thermometer, neighbour, OURS)]);

  test("are passed over and counted", async () => {
    const run = await decode(["--key", K, "--address", M], file);
    expect(run.lines).toMatchObject([{ status: "ok", address: M }]);
    expect(run.stderr).toMatch(/^passed over 3 adverts .* and 1 other record\n {2}A4:C1:38:00:00:01: .*pvvx/);
  });

  test("get results if they speak BTHome and no address is given, or are the one asked for", async () => {
    expect((await decode([], file)).lines.map(({ status }) => status)).toEqual(["ok", "unknown-device"]);
    expect((await decode(["--address", thermometer.address], file)).lines[0].reason).toMatch(/record 2: .*pvvx/);
  });
});

test("an older advert in diagnostics is no replay", async () => {
  const adverts = [9, 8].map((counter) => ({ ...OURS, data: sealBthome(P, counter) }));
  const { lines } = await decode(["--key", K], print.diagnostics(adverts));
  expect(lines.map(({ status, counter }) => `${status} ${counter}`)).toEqual(["ok 8", "ok 9"]);
});

test("a key that the default keyring has is named, and not used", async () => {
  const cwd = scratch();
  await cli(["keys", "add", "porch", "--key", K, "--address", M], { cwd });
  for (const [words, input] of [
    [[], S],
    [[], `${M} ${S}`],
    [KEY, `${M} ${S}`],
  ]) {
    const run = await decode(words, `${input}\n${input}`, cwd);
    expect([values(run), run.stderr]).toEqual([[], expect.stringMatching(/^[^\n]*"porch": use --keyring [^\n]*\n$/)]);
    expect(run.lines[1].reason).toContain("the default keyring has");
  }
  expect((await decode([], `${M} ${sealBthome(P, 1, { key: KEY[1] })}`, cwd)).stderr).toBe("");
});

test("a keyring's JSON error gives its line, and matters only if the keyring is asked for", async () => {
  const cwd = scratch({ "keyring.json": '{\n  "format": "sensorseal-keyring",\n  "version": 1,\n}\n' });
  expect((await decode(["--keyring", "keyring.json"], S, cwd)).stderr).toContain("at line 4");
  expect(await decode([], S, cwd)).toMatchObject({ code: 0, stderr: "" });
});

const NAME = `1309${hex(Buffer.from("sensorseal: no-key"))}`;

test.for([
  `020106${NAME}`,
  print.eventOf("02", [print.legacyReport(OURS, NAME)]),
  `Address: ${M} (Static)\nName (complete): sensorseal: no-key`,
  `[NEW] Device ${M} sensorseal: no-key`,
  `${M} AdvertisementData(local_name='sensorseal: no-key', rssi=-70)`,
  "sensorseal: no-key\r\n",
])("a fault report is called one: %j", async (input) => {
  expect((await decode([], input)).lines).toMatchObject([{ status: "malformed", fault: "no-key" }]);
  expect((await cli(["decode"], { input })).stdout).toMatch(/^fault +\S+ {2}the board reports "no-key": it has no key/);
});
