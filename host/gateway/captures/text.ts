// Offers each line to the tools' readers, and what none takes to the reader of single packets.
import { FLAG } from "../../../src/transport/link/framing.js";
import { messageOf } from "../../system/errors.js";
import { lineSplitter } from "../../system/read.js";
import { parseHex } from "../../input/hex.js";
import { LONGEST_LINE, parsePacketLine } from "../../input/packet-line.js";
import { bluetoothctlReader } from "./bluetoothctl.js";
import { btmonReader } from "./btmon.js";
import { eventsIn, hciReader } from "./hci.js";
import { hcidumpReader } from "./hcidump.js";
import { faultIn, OTHER, problem, type ByteReader, type Emit, type Heard } from "./heard.js";
import { homeAssistantReader } from "./home-assistant.js";
import { isBrokenJson, jsonReader, LARGEST_JSON } from "./json.js";
import { serialReader } from "./serial.js";

/** Colours, and the marks that readline puts around them. */
// eslint-disable-next-line no-control-regex
const TERMINAL_CODES = /\x1b\[[\d;?]*[A-Za-z]|[\x01\x02\ufeff\u200b]/g;
const NOTHING = /^\s*(#|\/\/|```|$)/;
const COMMAND = /^(\S{0,80}\s?[$#] )?(sudo )?(btmon|hcidump|hcitool|bluetoothctl)( |$)/;
const PLAIN_HEX = /^[\da-f]+$/i;
const EVENT_IN_HEX = /^(04)?3e[\da-f]{2}0[2d]0[1-9](?:[\da-f]{2}){0,8000}$/i;

/** Among a tool's output, a line that cannot be read is worth a result only if it seems meant as a packet. */
const MEANT_AS_PACKET = /^\s*([\da-f:]{17}\s+)?(0x)?([\da-f]{2}[ .]?){4}/i;
const SHORTEST_PACKET = 3;

/** A line of hex may hold a stretch of a serial link, with any number of frames. */
function holdsFrames(packet: Uint8Array): boolean {
  return packet[0] === FLAG && packet.filter((byte, at) => byte === FLAG && at && packet[at - 1] !== FLAG).length > 1;
}

export function textReader(onHeard: (heard: Heard) => void): ByteReader {
  const at =
    (place: number): Emit =>
    (finding) =>
      onHeard({ ...finding, place });
  const hci = hciReader();
  const tools = [homeAssistantReader, hcidumpReader(hci), bluetoothctlReader(), btmonReader(readPacket)];
  const json = jsonReader(at, readPacket);
  const splitter = lineSplitter(LARGEST_JSON);
  let number = 0;
  let amidTool = false;

  function readBytes(packet: Uint8Array, sender: string | undefined, emit: Emit): void {
    const events = eventsIn(packet);
    if (events.length) return events.forEach((event) => hci.event(event, emit));
    if (!holdsFrames(packet)) return emit({ kind: "packet", packet, sender });
    const serial = serialReader(emit);
    serial.take(packet);
    serial.end();
  }

  function readPacket(line: string, emit: Emit, sender?: string): void {
    try {
      // An event has its addresses inside it, so none is looked for around it.
      const found = EVENT_IN_HEX.test(line) ? { packet: parseHex(line) } : parsePacketLine(line);
      if (found && amidTool && found.packet.length < SHORTEST_PACKET) emit(OTHER);
      else if (found) readBytes(found.packet, found.sender ?? sender, emit);
    } catch (error) {
      if (isBrokenJson(line)) emit(problem("the JSON on this line is cut short or has an error"));
      else emit(amidTool && !MEANT_AS_PACKET.test(line) ? OTHER : problem(messageOf(error)));
    }
  }

  function offer(line: string, emit: Emit): boolean {
    const open = line.length <= LONGEST_LINE && (amidTool || !PLAIN_HEX.test(line));
    const taker = open ? tools.find((tool) => tool.take(line, emit)) : undefined;
    for (const tool of tools) if (tool !== taker) tool.end();
    return !!taker || (open && COMMAND.test(line));
  }

  function readLine(given: string): void {
    const line = given.replace(TERMINAL_CODES, "").replaceAll("\u00a0", " ");
    const emit = at(++number);
    if (json.take(line, number) || NOTHING.test(line)) return;
    if (offer(line, emit)) return void (amidTool = true);
    const code = faultIn(line.slice(-80));
    if (code) emit({ kind: "fault", code });
    else readPacket(line, emit);
  }

  return {
    take: (bytes) => splitter.take(bytes).forEach(readLine),
    end(): void {
      splitter.end().forEach(readLine);
      for (const reader of [json, ...tools, hci]) reader.end();
    },
  };
}
