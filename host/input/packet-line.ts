import { parseBytes } from "./bytes.js";
import { withoutComments } from "./comments.js";
import { parseHex } from "./hex.js";
import { stampLength } from "./labels.js";
import { isPacket } from "./packet-shape.js";
import { masked, QUOTED } from "./quoted.js";
import { packetAndSender, type Found } from "./sender.js";

/** Longer than any frame written out as a C array. */
export const LONGEST_LINE = 16384;

const UUID = "0000fcd2-0000-1000-8000-00805f9b34fb";
const VALUE = String.raw`\s*[:=]\s*(?:\{"__type": "[^"]*", "repr": )?((?:bytearray\()?${QUOTED.source}|(?:new \w+\()?\[[^\]]*\])`;
/** Among other members, the one that holds the packet: by BTHome's UUID, or else by its name. */
const MEMBERS = [`(?:${UUID}|fcd2)["']?`, String.raw`["'](?:raw|payload|packet|(?:service_?|adv_?)?data)["']`].map(
  (name) => new RegExp(name + VALUE, "i"),
);
/** A signal strength, whose digits would pass for a byte. */
const SIGNAL = /\(?\brssi ?[:=]? ?-?\d+(?: ?dBm)?\)?|(?<!\S)\(?-\d+ ?dBm\)?/gi;
const BARE_SIGNAL = /(?<=^|[\s,;])"?-\d{2,3}"?(?=$|[\s,;])/g;
const STAMP_AFTER = /[\s,;](?:\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.Z+]*|\d\d:\d\d:\d\d\.\d+)\s*$/;

/** Blanks what the pattern finds outside escaped strings. */
function blank(text: string, pattern: RegExp): string {
  return [...masked(text).matchAll(pattern)].reduce(
    (kept, { 0: { length }, index }) => kept.slice(0, index) + " ".repeat(length) + kept.slice(index + length),
    text,
  );
}

function withoutSignal(text: string): string {
  const plain = blank(text, SIGNAL);
  // Signed bytes stand in arrays, and several dashes are separators.
  const isSignal = masked(plain).match(BARE_SIGNAL)?.length === 1 && !/\[[^\]]*[\s,]-|\{|\\x/.test(masked(plain));
  return isSignal ? blank(plain, BARE_SIGNAL) : plain;
}

function packetIn(text: string): Uint8Array {
  const member = MEMBERS.map((pattern) => pattern.exec(text)).find(Boolean)?.[1];
  const value = member ?? text.replace(new RegExp(UUID, "i"), "uuid");
  return parseBytes(masked(value).includes("\\") ? value : value.replace(/(?<![\s,;|])[\s,;|]+$/, ""), {
    fits: isPacket,
    inLog: true,
  });
}

/** Reads a packet, and its sender's address if the line has one. Gives nothing for a blank line or a comment. */
export function parsePacketLine(line: string): Found | undefined {
  if (line.length > LONGEST_LINE) throw new Error(`the line is over ${LONGEST_LINE} characters`);
  // Most lines of a long recording are as plain as these.
  const [, sender, digits] = /^(?:((?:[\dA-F]{2}:){5}[\dA-F]{2}) )?([\da-f]+)$/.exec(line) ?? [];
  if (sender) return { packet: parseHex(digits), sender };
  if (digits) return packetAndSender(digits, parseHex);
  const text = withoutComments(line).trim();
  if (/^[\s,;]*$/.test(text)) return undefined;
  return packetAndSender(withoutSignal(text.slice(stampLength(text)).replace(STAMP_AFTER, "")), packetIn);
}
