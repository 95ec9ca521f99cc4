import fc from "fast-check";
import { expect, test } from "vitest";
import { parsePacketLine } from "../../../host/input/packet-line.js";
import { createReceiver } from "../../../host/gateway/receiver/receiver.js";
import { anyBytes, bytes, hex, M, S } from "../../support/bytes.js";
import { cli } from "../../support/cli.js";
import { rounds } from "../../support/needs.js";

const PLAIN = "40015a02660803c611";
const SEALED = "417cb853fd79711cfae80300003225e090";
const ADVERT = `0201061416d2fc${SEALED}`;
const grouped = (digits, size, between) => digits.match(new RegExp(`.{1,${size}}`, "g")).join(between);

function read(line) {
  try {
    const { packet, sender } = parsePacketLine(line);
    return [sender, hex(packet)].join(" ").trim();
  } catch (error) {
    return error.message;
  }
}

const ADDRESSES = [
  (digits) => digits,
  (digits) => `0x${digits.toUpperCase()}`,
  ...[":", "-", ".", "_", " "].map((between) => (digits) => grouped(digits, 2, between)),
  (digits) => grouped(digits, 4, "."),
  (digits) => grouped(digits, 6, "-"),
  (digits) => grouped(digits, 2, ":").replace(/\b0(?=.)(?!:)/g, ""),
  (digits) => `[${grouped(digits, 2, ":")}]`,
  (digits) => `"${digits}"`,
  (digits) => `${grouped(digits, 2, ":")} (random)`,
  (digits) => `mac=${digits}`,
];
const PACKETS = [
  (digits) => digits,
  ...[" ", ":", "."].map((between) => (digits) => grouped(digits, 2, between)),
  (digits) => `[${bytes(digits)}]`,
  (digits) => `b'${digits.replace(/../g, "\\x$&")}'`,
];
const PLACES = [
  ...[" ", ",", "\t", ": ", " -> ", " | "].map((between) => (address, packet) => address + between + packet),
  (address, packet) => `${packet}, ${address}`,
  (address, packet) => `${packet} ${address}`,
  (address, packet) => `2030-01-01 10:00:00,${address},-70,${packet}`,
  (address, packet) => `10:00:00.123 -> from ${address} data: ${packet} rssi=-70`,
];

test("an address is never joined to a packet, wherever it stands and however it is written", () => {
  const anyAddress = fc.oneof(
    fc.constantFrom("5448e68f80a5", "5c0011223344", "a4c138001122", "441793aabbcc"),
    anyBytes(6).map(hex),
  );
  const parts = [ADDRESSES, PACKETS, PLACES, [PLAIN, SEALED, ADVERT]].map((list) => fc.constantFrom(...list));
  let refused = 0;
  const numRuns = rounds(200, 4000);
  fc.assert(
    fc.property(anyAddress, ...parts, (address, spellAddress, spellPacket, place, packet) => {
      const line = place(spellAddress(address), spellPacket(packet));
      // Pairs with only spaces between them show no boundary at all.
      fc.pre(!/^(\w\w )+\w\w$/.test(line));
      const found = read(line);
      if (/could be an address/.test(found)) refused++;
      else expect(found, line).toBe(`${grouped(address, 2, ":").toUpperCase()} ${packet}`);
    }),
    { numRuns },
  );
  expect(refused).toBeLessThan(numRuns / 50);
});

test.for([
  [`5448E68F80A5${PLAIN}`, `${M} ${PLAIN}`],
  [grouped(`5448E68F80A5${PLAIN}`, 2, " "), `${M} ${PLAIN}`],
  [`${M}:${grouped(PLAIN, 2, ":")}`, `${M} ${PLAIN}`],
  [`5C0011223344${SEALED}`, `5C:00:11:22:33:44 ${SEALED}`],
  [`${M} 40:02:66:08:01:5a`, `${M} 40026608015a`],
  [`40026608015a 5448E68F80A5`, `${M} 40026608015a`],
  [`5448E68F80A5 4002660803c6`, `${M} 4002660803c6`],
  [`4002660803c6 5448E68F80A5`, `${M} 4002660803c6`],
  [`1893492000 ${M} ${PLAIN} -70`, `${M} ${PLAIN}`],
  [`10:00:00 ${grouped(PLAIN, 2, ":")}`, PLAIN],
  [`/org/bluez/hci0/dev_54_48_E6_8F_80_A5 ${PLAIN}`, `${M} ${PLAIN}`],
  [`hci0 (02:00:00:00:00:01) ${M} ${PLAIN}`, `${M} ${PLAIN}`],
  [`{"address": "${M}", "rssi": -70, "data": "${PLAIN}"}`, `${M} ${PLAIN}`],
  [`${M} {'0000fcd2-0000-1000-8000-00805f9b34fb': b'@\\x01#'}`, `${M} 400123`],
  ["b'@T\\x1154:48:E6:8F:80:A5'", `405411${hex(Buffer.from(M))}`],
  ["[64, 1, 90]", "40015a"],
  ["40 2 66 8", "40026608"],
  ["40:02:66:08:01:5a", "40026608015a"],
  ["40 02660803c611", "4002660803c611"],
  ["41 e445f3c9962b 33221100 6c7c4519", S],
  [`02:01:06 ${grouped(ADVERT.slice(6), 2, ":")}`, ADVERT],
  [grouped(ADVERT, 12, " "), ADVERT],
  [grouped(SEALED, 12, " "), SEALED],
  ["40015a026608 03c611", PLAIN],
])("%j is %s", ([line, expected]) => expect(read(line)).toBe(expected));

test.for([
  ["5C:00:11:22:33:44", /an address, with no packet/],
  ["5C0011223344", /an address, with no packet/],
  ["44:17:93:AA:BB:CC", /an address, with no packet/],
  [`${M} 5C:00:11:22:33:44 ${PLAIN}`, /several addresses/],
  ["40015a 3a013a023a03", /an address or a part of the packet; write mac=/],
  [grouped(`${PLAIN}5C0011223344`, 2, " "), /an address or a part of the packet/],
])("%j is refused", ([line, message]) => expect(read(line)).toMatch(message));

const KEY = "--key 0f1e2d3c4b5a69788796a5b4c3d2e1f0";
const KEYED = `${KEY} --address 5C:00:11:22:33:44`;

test.for([
  ["", String.raw`b'@\x01Z\x02f\x08\x03\xc6\x11'`],
  [KEYED, `[${bytes(ADVERT).join(", ")}]`],
  [KEYED, `${grouped(ADVERT, 2, ".").toUpperCase()} (24)`],
  ["", `5448E68F80A5 ${PLAIN}`],
  [KEY, `5C0011223344 ${SEALED}`],
  ["", "Raw Service Data: 40 01 5A 02 66 08 03 C6 11"],
  [KEYED, "41 7C B8 53 FD 79 71 1C FA E8 3 0 0 32 25 E0 90"],
])("decode %s reads %s", async ([flags, input]) => {
  const { stdout } = await cli(`decode --json ${flags}`.trim().split(" "), { input });
  expect(JSON.parse(stdout).readings.map(({ value }) => value)).toEqual([90, 21.5, 45.5]);
});

test("a long line of one character is refused", () => {
  for (const mark of " ,“[(") expect(read(`1${mark.repeat(16_000)}z`)).toMatch(/hex digit|array/);
});

test("the library's receiver keeps an address apart too", () => {
  expect(createReceiver().receive(`5448E68F80A5 ${PLAIN}`)).toMatchObject({ status: "ok", address: M, raw: PLAIN });
  expect(createReceiver().receive(M).status).toBe("malformed");
});

test("decode refuses an address alone", async () => {
  const { stdout } = await cli(["decode", "--json"], { input: "5C:00:11:22:33:44" });
  expect(JSON.parse(stdout).status).toBe("malformed");
});
