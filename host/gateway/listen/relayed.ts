// Raw adverts as MQTT carries them. A relay sends a list of records, and OpenMQTTGateway one record a message, with
// the same members. Anyone who can publish can write them, so nothing here is believed.
import { toHex } from "../../../src/transport/hex.js";
import { FAULT_PREFIX } from "../../../src/transport/fault.js";
import { SCANNER_ID } from "../../input/address.js";
import { faultInName, holdsShare, isScannedFor } from "../receiver/advert-format.js";

export const RELAY_TOPIC = "sensorseal/adverts";

/** The most that one message holds. That many of the longest records fit. */
export const MOST_RECORDS = 200;
const MOST_BYTES = 2 ** 17;

/** One advert. With neither a packet nor a fault, it holds nothing for us. */
export interface Relayed {
  /** An address, or the scanner's own id for the sender. */
  sender: string;
  /** Service data after its UUID, or a share after its company id, each included. */
  packet?: Uint8Array;
  fault?: string;
  rssi?: number;
  /** When it was on air, in milliseconds since 1970, by the relay's clock. */
  time?: number;
  /** Set if the gateway passed on no bytes at all. */
  isBare?: boolean;
}

export function recordOf({ sender: id, packet, fault, rssi, time }: Relayed): string {
  if (!packet) return JSON.stringify({ id, name: FAULT_PREFIX + fault, time });
  if (holdsShare(packet)) return JSON.stringify({ id, manufacturerdata: toHex(packet), rssi, time });
  const servicedatauuid = `0x${toHex(Uint8Array.of(packet[1], packet[0]))}`;
  return JSON.stringify({ id, servicedatauuid, servicedata: toHex(packet.subarray(2)), rssi, time });
}

function bytesOf(text: unknown, prefix = ""): Uint8Array | undefined {
  if (text === undefined) return undefined;
  if (typeof text !== "string" || text.length > 510 || text.length % 2 || /[^\da-f]/i.test(text)) {
    throw new Error("its data is not hex of at most 255 bytes");
  }
  return Buffer.from(prefix + text, "hex");
}

function packetOf({ servicedatauuid, servicedata, manufacturerdata }: Record<string, unknown>): Uint8Array | undefined {
  const uuid =
    typeof servicedatauuid === "string" &&
    /^(?:0x)?(?:0000)?([\da-f]{4})(?:-0000-1000-8000-00805f9b34fb)?$/i.exec(servicedatauuid)?.[1];
  if (uuid && isScannedFor(uuid)) return bytesOf(servicedata, uuid.slice(2) + uuid.slice(0, 2));
  const maker = bytesOf(manufacturerdata);
  return maker && holdsShare(maker) ? maker : undefined;
}

function senderOf(id: unknown): string {
  if (typeof id === "string" && /^([\da-f]{2}:){5}[\da-f]{2}$/i.test(id)) return id.toUpperCase();
  if (typeof id === "string" && SCANNER_ID.test(id)) return id;
  throw new Error("its id is not a Bluetooth address");
}

function readRecord(record: Record<string, unknown>): Relayed {
  if (typeof record !== "object" || !record) throw new Error("it is not an advert");
  const { id, name, rssi, time, servicedata, manufacturerdata } = record;
  const packet = packetOf(record);
  return {
    sender: senderOf(id),
    packet,
    // A scanner may keep a name from earlier adverts.
    fault: !packet && typeof name === "string" ? faultInName(name) : undefined,
    rssi: Number.isInteger(rssi) && (rssi as number) >= -127 && (rssi as number) <= 20 ? (rssi as number) : undefined,
    time: Number.isSafeInteger(time) ? (time as number) : undefined,
    isBare: servicedata === undefined && manufacturerdata === undefined,
  };
}

function parse(payload: Buffer): unknown {
  try {
    return JSON.parse(payload.toString());
  } catch {
    throw new Error("it is not JSON");
  }
}

/** The adverts in a message. An error never quotes it. */
export function readMessage(payload: Buffer): Relayed[] {
  if (payload.length > MOST_BYTES) throw new Error(`it is over ${MOST_BYTES} bytes`);
  const content = parse(payload) as Record<string, unknown>;
  if (Array.isArray(content)) {
    if (content.length > MOST_RECORDS) throw new Error(`it has over ${MOST_RECORDS} adverts`);
    return content.map(readRecord);
  }
  // OpenMQTTGateway publishes its settings under the same topic.
  return content && typeof content === "object" && !("id" in content) ? [] : [readRecord(content)];
}
