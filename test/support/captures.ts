// Adverts as each tool prints them, after BlueZ's, bleak's and Home Assistant's source. An advert here is
// { address, uuid or company, data }, with its data in hex.
import { bytes, hex } from "./bytes.js";

const digits = (value, count) => value.toString(16).padStart(count, "0");
const pairs = (text) => text.match(/../g) ?? [];
const reversed = (text) => pairs(text.replaceAll(":", "")).reverse().join("");
const sized = (text) => digits(text.length / 2, 2) + text;
const rows = (items, width) =>
  Array.from({ length: Math.ceil(items.length / width) }, (_, at) => items.slice(at * width, (at + 1) * width));
const printable = (byte) => byte > 31 && byte < 127;
const longUuid = (uuid) => `0000${uuid}-0000-1000-8000-00805f9b34fb`;

export const elementOf = ({ uuid, company, data }) =>
  sized((uuid ? "16" + reversed(uuid) : "ff" + reversed(digits(company, 4))) + data);

export const legacyReport = (advert, data = "020106" + elementOf(advert)) =>
  `0001${reversed(advert.address)}${sized(data)}c4`;
export const extendedReport = (advert, data = "020106" + elementOf(advert), type = "1300") =>
  `${type}01${reversed(advert.address)}0100ff7fc4000000${"00".repeat(6)}${sized(data)}`;
export const eventOf = (subevent, reports) => "043e" + sized(subevent + digits(reports.length, 2) + reports.join(""));
export const legacyEvent = (...adverts) =>
  eventOf(
    "02",
    adverts.map((advert) => legacyReport(advert)),
  );
export const extendedEvent = (...adverts) =>
  eventOf(
    "0d",
    adverts.map((advert) => extendedReport(advert)),
  );

export const hcidump = (packet, start = "> ") =>
  start +
  rows(pairs(packet.toUpperCase()), 20)
    .map((row) => row.join(" ") + " \n")
    .join("  ");

const dump = (data, indent) =>
  rows([...bytes(data)], 16)
    .map((row) => {
      const text = row.map((byte) => (printable(byte) ? String.fromCharCode(byte) : ".")).join("");
      return `${indent}${pairs(hex(row)).join(" ").padEnd(49)}${text.padEnd(16)}\n`;
    })
    .join("");

const BTMON_DATA = {
  oldest: (data) => `  Data: ${data}\n`,
  older: (data) => `  Data: ${data}\n`,
  counted: (data) => `  Data[${data.length / 2}]: ${data}\n`,
  dumped: (data) => `  Data[${data.length / 2}]:\n${dump(data, "")}`,
};

export function btmon({ address, uuid, company, data }, age = "dumped") {
  const title = uuid ? `Service Data: Unknown (0x${uuid})` : `Company: Some (Firm) Ltd (${company})`;
  const field =
    uuid && age === "oldest" ? `Service Data (UUID 0x${uuid}): ${data}\n` : `${title}\n${BTMON_DATA[age](data)}`;
  const body = `Num reports: 1
Event type: Non connectable undirected - ADV_NONCONN_IND (0x03)
Address type: Random (0x01)
Address: ${address} (Static)
Data length: ${data.length / 2 + 7}
Flags: 0x06
  LE General Discoverable Mode
  BR/EDR Not Supported
${field}RSSI: -60 dBm (0xc4)`;
  const heading = "> HCI Event: LE Meta Event (0x3e) plen 36             #7 [hci0] 4.521337";
  return `${heading}\n      LE Advertising Report (0x02)\n${body.replace(/^/gm, "        ")}\n`;
}

export function bluetoothctl({ address, uuid, company, data }, age = "dotted") {
  const start = `[\x01\x1b[0;93m\x02CHG\x01\x1b[0m\x02] Device ${address} `;
  const [name, key] = uuid ? ["ServiceData", longUuid(uuid)] : ["ManufacturerData", `0x${digits(company, 4)}`];
  const head = {
    bytewise: `${name} Key: ${key}\n${pairs(data)
      .map((pair) => `${start}${name} Value: 0x${pair}\n`)
      .join("")}`,
    spaced: `${name} Key: ${key}\n${start}${name} Value:\n`,
    dotted: uuid ? `${name}.${key}:\n` : `${name}.Key: ${key} (${company})\n${start}${name}.Value:\n`,
  }[age];
  const rest = age === "bytewise" ? "" : dump(data, "\x1b[0;94m[bluetooth]\x1b[0m# \r\x1b[K  ");
  return `${start}RSSI: 0xffffffc4 (-60)\n${start}${head}${rest}`;
}

function python(data) {
  const all = [...bytes(data)];
  const quote = all.includes(39) && !all.includes(34) ? '"' : "'";
  const named = { 9: "\\t", 10: "\\n", 13: "\\r", 92: "\\\\", [quote.charCodeAt(0)]: "\\" + quote };
  const spell = (byte) => named[byte] ?? (printable(byte) ? String.fromCharCode(byte) : `\\x${digits(byte, 2)}`);
  return `b${quote}${all.map(spell).join("")}${quote}`;
}

const ADAPTER = "02:00:00:00:00:01";

export function logLine({ address, uuid, company, data }, from = "manager") {
  const field = uuid
    ? `service_data={'${longUuid(uuid)}': ${python(data)}}`
    : `manufacturer_data={${company}: ${python(data)}}`;
  const message = {
    manager: `[homeassistant.components.bluetooth.manager] hci0 (${ADAPTER}) [connectable]: ${address} AdvertisementData(${field}, rssi=-70) match: set()`,
    parser: `[bthome_ble.parser] Parsing BTHome BLE advertisement data: <BluetoothServiceInfoBleak name=x address=${address} rssi=-70 ${field} source=${ADAPTER} connectable=True raw=${python(elementOf({ uuid, company, data }))}>`,
  }[from];
  return `2030-01-01 10:00:00.000 DEBUG (MainThread) ${message}\n`;
}

export function diagnostics(adverts, indent = 2) {
  const history = adverts.map(({ address, uuid, company, data }) => {
    const value = { __type: "<class 'bytes'>", repr: python(data) };
    const [makers, services] = uuid ? [{}, { [longUuid(uuid)]: value }] : [{ [company]: value }, {}];
    const advertisement = ["x", makers, services, [], null, -70, []];
    return { name: "x", address, manufacturer_data: makers, service_data: services, source: ADAPTER, advertisement };
  });
  const manager = { adapters: { hci0: { address: ADAPTER } }, connectable_history: history, all_history: history };
  return JSON.stringify({ home_assistant: { version: "2030.1.0" }, data: { manager } }, null, indent) + "\n";
}

/** `packets` are in hex, each with the byte that gives its type on a UART. */
export function btsnoop(packets, datalink = 1002) {
  const records = packets.map((packet) => {
    const data = datalink === 1002 ? packet : packet.slice(2);
    const length = digits(data.length / 2, 8);
    const flags = (packet.startsWith("04") ? 3 : 2) + (datalink === 2001 ? 0x10000 : 0);
    return length + length + digits(flags, 8) + "00".repeat(12) + data;
  });
  return Buffer.from(`6274736e6f6f700000000001${digits(datalink, 8)}${records.join("")}`, "hex");
}
