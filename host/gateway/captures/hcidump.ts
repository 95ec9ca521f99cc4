// `hcidump --raw`: each packet starts with its direction, perhaps after the time, and wraps at 20 bytes.
import { join } from "../../../src/transport/words.js";
import { parseHex } from "../../input/hex.js";
import { EVENT, LE_META, type HciReader } from "./hci.js";
import { OTHER, type Emit, type LineReader } from "./heard.js";

const BANNER = /^\s*(HCI sniffer - |device: hci\d|system: snap_len|btsnoop version: |LE Scan \.\.\.)/;
const FIRST_ROW = /^[\d\s:.-]{0,40}[<>] +(0[1-5](?: +[\da-f]{2})+)\s*$/i;
const BARE_FIRST_ROW = /^\s*(04 3e(?: [\da-f]{2}){1,30})\s*$/i;
const ROW = /^\s*[\da-f]{2}( +[\da-f]{2})*\s*$/i;

const ACL = 0x02;
const ISO = 0x05;

/** A packet's whole length, by its type: Core Specification, Vol 4, Part E, 5.4. */
function lengthOf(packet: Uint8Array): number {
  if (packet[0] === EVENT) return 3 + packet[2];
  return packet[0] === ACL || packet[0] === ISO ? 5 + packet[3] + packet[4] * 256 : 4 + packet[3];
}

/** An advert that is quoted with ">" starts as a packet may. hcidump's first row is the whole packet, or 20 bytes. */
function startsPacket(row: Uint8Array): boolean {
  if (row[0] === EVENT && row[1] === LE_META) return true;
  const flags = row[0] === ACL && row[1] === 1 && row[2] & 0x0f;
  return !flags && (row.length === lengthOf(row) || (row.length === 20 && lengthOf(row) > 20));
}

export function hcidumpReader(hci: HciReader): LineReader {
  let open: { packet: Uint8Array; emit: Emit } | undefined;

  function end(): void {
    if (open?.packet[0] === EVENT) hci.event(open.packet.subarray(1), open.emit);
    else open?.emit(OTHER);
    open = undefined;
  }

  function take(line: string, emit: Emit): boolean {
    if (BANNER.test(line)) return true;
    const first = (FIRST_ROW.exec(line) ?? (open && /^\s/.test(line) ? null : BARE_FIRST_ROW.exec(line)))?.[1];
    if (first && startsPacket(parseHex(first))) {
      end();
      open = { packet: parseHex(first), emit };
    } else if (open && ROW.test(line)) open.packet = join(open.packet, parseHex(line));
    else return false;
    if (open.packet.length >= lengthOf(open.packet)) end();
    return true;
  }

  return { take, end };
}
