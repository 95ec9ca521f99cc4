// Finds the addresses on a line that holds a packet, so that none is read as a part of it.
import { attempt } from "../../src/base/attempt.js";
import { formatAddress } from "./address.js";
import { parseHex } from "./hex.js";
import { ADDRESS_BYTES, hasUsualStart, isPacket, mayEndInAddress, shapeOf } from "./packet-shape.js";
import { masked } from "./quoted.js";

const PAIR = String.raw`(?:0x)?[\da-f]{2}`;
const marked = (group: string, mark: string, count: number): string =>
  String.raw`(?<!(?<![g-wyz])(?:\b|_)${group}${mark})${group}(?:${mark}${group}){${count - 1}}(?!${mark}${group}\b)`;

/** Six bytes with their own punctuation, or Apple's id in their place. */
const PUNCTUATED = [
  String.raw`[\da-f]{8}-[\da-f]{4}(?:-?[\da-f]{4}){2}-?[\da-f]{12}`,
  marked(String.raw`[\da-f]{1,2}`, ":", 6),
  ...[":", "[-–]", "_", String.raw`\.`].flatMap((mark) => [
    marked(PAIR, mark, 6),
    marked(String.raw`[\da-f]{4}`, mark, 3),
    marked(String.raw`[\da-f]{6}`, mark, 2),
  ]),
].join("|");
/** Six bytes that could as well be a group of the packet's. */
const PLAIN = [
  String.raw`(?:0x)?[\da-f]{12}`,
  String.raw`(?<!(?<![\w.:-])${PAIR} |[\da-f][.:-])${PAIR}(?: ${PAIR}){5}(?! ${PAIR}(?![\w.:-])|[.:-][\da-f])`,
  marked(String.raw`[\da-f]{4}`, " ", 3),
  String.raw`[[{]\s*(?:0x[\da-f]{1,2},\s*){5}0x[\da-f]{1,2}\s*[\]}]`,
].join("|");
const TYPE = String.raw`(?:[ /]\(?(?:random|public|static|resolvable|private)\)?|/[PR]\b)*`;
const CANDIDATE = new RegExp(String.raw`(?<![a-z\d\\])(?:(${PUNCTUATED})|(${PLAIN}))(?![a-z\d])${TYPE}`, "gi");

const SERVICE_UUID = /0000[\da-f]{4}-0000-1000-8000-00805f9b34fb/gi;
const NAMED =
  /(?:\/org\/bluez\/hci\d+\/)?(?<![a-z])(?:(?:bd_?)?addr(?:ess)?|mac|dev(?:ice)?|from|sender|peer|id)["']?\s*[:=_]?\s*["']?$/i;
const RECEIVER = /(?<![a-z])(?:hci\d+|adapter|source|scanner|gateway|via)["']?\s*[:=]?\s*[("']?$/i;
const ENCLOSING = ['""', "''", "“”", "()", "[]", "<>"];

interface Candidate {
  start: number;
  end: number;
  sender: string;
  bytes: Uint8Array;
  /** Whether it has a label or punctuation of its own. */
  marked: boolean;
  isReceiver: boolean;
}

export interface Found {
  packet: Uint8Array;
  sender?: string;
}

function candidatesIn(line: string): Candidate[] {
  return [
    ...masked(line)
      .replace(SERVICE_UUID, (uuid) => "u".repeat(uuid.length))
      .matchAll(CANDIDATE),
  ].map(({ 0: whole, 1: punctuated, 2: plain, index }) => {
    const text = punctuated ?? plain;
    const bytes = parseHex(text.replace(/[._]/g, " ").replace(/\b[\da-f]\b/gi, "0$&"));
    const enclosed = ENCLOSING.includes(line.charAt(index - 1) + line.charAt(index + whole.length));
    const before = line.slice(Math.max(0, index - 40), index);
    const label = NAMED.exec(before) ?? RECEIVER.exec(before);
    const end = index + whole.length + Number(enclosed);
    return {
      start: index - (label?.[0].length ?? Number(enclosed)),
      end: end + (/^:(?![\da-f]{2}:)|^\s*(=>?|->|[@/|,;])/i.exec(line.slice(end))?.[0].length ?? 0),
      sender: bytes.length === ADDRESS_BYTES ? formatAddress(bytes) : text,
      bytes,
      marked: Boolean(punctuated ?? label) || whole !== text,
      isReceiver: RECEIVER.test(before),
    };
  });
}

function without(line: string, taken: Candidate[]): string {
  return taken.reduceRight((text, { start, end }) => `${text.slice(0, start)} ${text.slice(end)}`, line);
}

const DOUBT =
  "six of the bytes could be an address or a part of the packet; write mac= before an address, and a packet in one piece";

/** Whether a group of six bytes is an address, given the bytes with it and without it. */
function isAddress(line: string, { start, end }: Candidate, all: Uint8Array, rest: Uint8Array): boolean {
  const [shape, restShape] = [shapeOf(all), shapeOf(rest)];
  const groups = line.match(/(?<=\b|\b0x)[\da-f]{2,}\b/gi) ?? [];
  // A dump has groups of one size, with or without a wider gap in the middle.
  const dumped = groups
    .slice(0, -1)
    .every(({ length }) => length === groups[0]!.length && length >= groups.at(-1)!.length);
  const [first, last] = [line.slice(0, start), line.slice(end)].map((side) => !/\b[\da-f]{2,}\b/i.test(side));
  const gaps = line.match(/(?<=[\da-f]{2})\W+(?=(?:0x)?[\da-f]{2,}\b)/gi) ?? [];
  const isDump =
    dumped && groups.length > 2 && new Set(gaps.map((gap) => (first ? gap : gap.replace(/ +/, " ")))).size < 2;
  if (shape === "whole" && isPacket(rest) && !isDump) throw new Error(DOUBT);
  if (shape === "whole") return false;
  if (restShape === "whole") return true;
  if (isDump && shape !== "none") return false;
  if (shape === "none") return first || last || restShape !== "none";
  if (shape === "broken") return restShape !== "none" && (first || last);
  if (first) return isPacket(rest) || (restShape === "broken" && !dumped && groups.length === 2);
  return last && restShape === shape && (shape === "sealed" || groups.length === 2);
}

/** An address that no gap parts from its packet shows only in that the bytes make sense without it. */
function splitJoined(bytes: Uint8Array): Found {
  const shape = shapeOf(bytes);
  const [head, rest] = [bytes.subarray(0, ADDRESS_BYTES), bytes.subarray(ADDRESS_BYTES)];
  if (bytes.length === ADDRESS_BYTES && shape === "none") throw new Error("this is an address, with no packet");
  if (shape === "broken" && mayEndInAddress(bytes)) throw new Error(DOUBT);
  const leads =
    shape === "none"
      ? isPacket(rest)
      : shapeOf(rest) === "whole" && (shape === "opaque" || (shape === "broken" && !isPacket(head)));
  return leads && hasUsualStart(rest) ? { packet: rest, sender: formatAddress(head) } : { packet: bytes };
}

/** Reads a line's packet and its sender. `read` gives the bytes of a line that has no address. */
export function packetAndSender(line: string, read: (text: string) => Uint8Array): Found {
  const candidates = candidatesIn(line);
  let taken = candidates.filter(({ marked }) => marked);
  const bytesWithout = (some: Candidate[]): Uint8Array | undefined =>
    attempt(() =>
      read(
        without(
          line,
          candidates.filter((candidate) => some.includes(candidate)),
        ),
      ),
    );

  if (taken.length && !bytesWithout(taken)?.length) {
    // A packet of six bytes is written just as an address is.
    const packet = taken.findLast(({ bytes }) => shapeOf(bytes) === "whole");
    const others = taken.filter((candidate) => candidate !== packet);
    if (bytesWithout(others)?.length === ADDRESS_BYTES) taken = others;
  }
  if (taken.every(({ isReceiver }) => isReceiver)) {
    const all = bytesWithout(taken);
    // The likeliest first: one that leaves a whole packet.
    const options = candidates
      .filter(({ marked }) => !marked)
      .filter((_, index, { length }) => index < 2 || index >= length - 2)
      .map((candidate) => ({ candidate, rest: bytesWithout([...taken, candidate]) ?? new Uint8Array(0) }))
      .sort((a, b) => Number(isPacket(b.rest)) - Number(isPacket(a.rest)));
    const found = options.find(({ candidate, rest }) => rest.length && (!all || isAddress(line, candidate, all, rest)));
    if (found) taken = candidates.filter((candidate) => candidate === found.candidate || taken.includes(candidate));
  } else {
    // The same address again, in another spelling.
    const known = taken.map(({ sender }) => sender);
    const again = candidates.filter(({ marked, sender }) => (marked ? false : known.includes(sender)));
    taken = candidates.filter((candidate) => taken.includes(candidate) || again.includes(candidate));
  }

  const senders = new Set(taken.flatMap(({ sender, isReceiver }) => (isReceiver ? [] : sender)));
  if (senders.size > 1)
    throw new Error("there are several addresses, and any could be the sender's; leave only that one");
  const rest = without(line, taken);
  if (taken.length && !/[\da-f\\]/i.test(rest)) throw new Error("this is an address, with no packet");
  const packet = read(rest);
  if (!senders.size) return splitJoined(packet);
  return { packet, sender: [...senders][0] };
}
