// Home Assistant's debug log, and anything else in which Python prints bleak's adverts.
import { SERVICE_DATA } from "../../../src/transport/bthome/format.js";
import { MANUFACTURER_DATA } from "../../../src/transport/dispersal/format.js";
import { parseBytes } from "../../input/bytes.js";
import { MAC, OTHER, readAdvert, SHORT_UUID, startReport, type Emit, type LineReader, type Report } from "./heard.js";

const LOG_LINE = /\b(DEBUG|INFO|WARNING|ERROR|CRITICAL) \([^[]{1,80}\) \[[\w.]+\] /;
const ADVERT = /AdvertisementData\(|BluetoothServiceInfo|\bservice_data['"]?[=:] ?\{|'(Service|Manufacturer)Data': /;

/** Where a literal has no end, because its line was cut, this takes the rest and has no third group. */
const LITERAL = /\bb(['"])((?:\\.|(?!\1)[^\\])*)(\1)?/g;
const AS_PRINTED = /^([ -[\]-~]|\\x[\da-f]{2}|\\[tnr'\\])*$/;
const ESCAPED: Record<string, string> = { t: "\t", n: "\n", r: "\r" };

/** What stands before a literal: its key, and perhaps the wrappers of D-Bus and `bytearray`. */
const KEY = new RegExp(`(?:${SHORT_UUID}['"]|[{ ](\\d{1,5})): ?(?:<?[\\w.]+ ?\\((?:'ay', )?){0,2}$`, "i");
const NAME = /\b(?:local_)?name=['"]?(sensorseal: [^\s'",]+)/;

const SENDER = `(${MAC}|[\\da-f]{8}(?:-[\\da-f]{4}){3}-[\\da-f]{12})`;

/** The adapter or proxy has an address too, so the sender is known by where it stands. */
const SENDERS = [
  `\\baddress['"]?[=:] ?['"]?${SENDER}`,
  `${SENDER}:? AdvertisementData\\(`,
  `BLEDevice\\(${SENDER}`,
  "/dev_((?:[\\da-f]{2}_){5}[\\da-f]{2})",
  "MAC/UUID ([\\da-f]{12}):",
].map((pattern) => new RegExp(pattern, "i"));
const ADAPTER = new RegExp(`\\(${MAC}\\)|source['"]?[=:] ?['"]?${MAC}`, "gi");

/** An address in upper case with colons, or a scanner's own id as it is. */
export function senderFrom(text: string): string {
  const digits = text.replace(/[:_-]/g, "").toUpperCase();
  return digits.length === 12 ? digits.replace(/..(?!$)/g, "$&:") : text;
}

function senderIn(line: string): string | undefined {
  const text = line.replace(LITERAL, "");
  const placed = SENDERS.map((pattern) => pattern.exec(text)?.[1]).find(Boolean);
  const others = new Set(text.replace(ADAPTER, "").match(new RegExp(MAC, "gi"))?.map(senderFrom));
  return placed ? senderFrom(placed) : others.size === 1 ? [...others][0] : undefined;
}

/** `repr` has few escapes, and in it characters that look like hex are bytes all the same. */
function bytesOf([literal, , content, closed]: RegExpMatchArray): Uint8Array {
  if (!closed) throw new Error("the line ends within the advert's bytes");
  // Changed on its way here, as by JSON, so it is read as anything pasted is.
  if (!AS_PRINTED.test(content) || /\\\\x[\da-f]{2}.*\\\\x/.test(content)) return parseBytes(literal);
  const binary = content.replace(/\\(x..|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (ESCAPED[code] ?? code),
  );
  return Uint8Array.from(binary, (character) => character.charCodeAt(0));
}

/** The bytes in what Python's `repr` gives, whatever is wrapped around them. */
export function bytesInRepr(repr: string): Uint8Array {
  const [literal] = repr.matchAll(LITERAL);
  return literal ? bytesOf(literal) : parseBytes(repr);
}

/** Gives a report the fields in an advert's `repr`. */
export function readRepr(repr: string, report: Pick<Report, "data" | "name">, emit: Emit): void {
  for (const literal of repr.matchAll(LITERAL)) {
    const [key, uuid, company] = KEY.exec(repr.slice(Math.max(0, literal.index - 120), literal.index)) ?? [];
    if (!key) continue;
    const [type, id] = uuid ? [SERVICE_DATA, parseInt(uuid, 16)] : [MANUFACTURER_DATA, +company];
    report.data(type, id, () => bytesOf(literal), emit);
  }
  report.name(NAME.exec(repr)?.[1] ?? "", emit);
}

/** The Passive BLE Monitor integration logs whole elements. */
function readElements(line: string, emit: Emit): void {
  const elements = [...line.matchAll(LITERAL)].filter((literal) => literal[3]).map(bytesOf);
  readAdvert(Uint8Array.from(elements.flatMap((element) => [...element])), senderIn(line), emit);
}

function take(line: string, emit: Emit): boolean {
  const logged = LOG_LINE.test(line);
  // Outside a log, an advert whose bytes are spelt some other way is left to the reader of single packets.
  if (ADVERT.test(line) && (logged || /\bb['"]|AdvertisementData\(/.test(line))) {
    const report = startReport(senderIn(line));
    readRepr(line, report, emit);
    report.end(emit);
  } else if (!logged) return false;
  else if (line.includes("BLE advertisement received from MAC")) readElements(line, emit);
  else emit(OTHER);
  return true;
}

export const homeAssistantReader: LineReader = { take, end: () => undefined };
