// A plain packet has no counter, so only its packet id can tell a repeat or a late copy from news.
import { REASONS, type Result } from "../../results/result.js";

/** As in Home Assistant, ids are compared for 4 seconds and over 63 steps. */
const MEMORY = 4000;
const MOST_BEHIND = 63;

/** An id of 0 or 1 that is further behind than this comes from a device that has restarted. */
const MOST_BEHIND_AT_START = 8;
const MOST_EARLIER = 8;

const [PACKET_ID, BUTTON, COMMAND, DIMMER] = [0, 0x3a, 0x3b, 0x3c];

export interface PlainPacket {
  raw: string;
  id?: number;
  /** Its objects' ids, which tell devices apart where their addresses are not given. */
  layout: string;
  hasEvent: boolean;
  time: number;
}

/** A sender's last few accepted packets, the latest first. A restart says nothing of their late copies. */
export type Accepted = PlainPacket[];

export function plainPacket({ raw, readings = [] }: Result): PlainPacket {
  return {
    raw: raw!,
    id: readings.find(({ id }) => id === PACKET_ID)?.value as number | undefined,
    layout: readings.map(({ id }) => id).join(),
    hasEvent: readings.some(({ id }) => id === BUTTON || id === COMMAND || id === DIMMER),
    time: performance.now(),
  };
}

export function withAccepted(packet: PlainPacket, accepted: Accepted): Accepted {
  return [packet, ...accepted.slice(0, MOST_EARLIER)];
}

/** Why a packet is no news after the last that was accepted, if it is none. */
export function whyStale(packet: PlainPacket, accepted: Accepted, isAddressed: boolean): string | undefined {
  const last = accepted.at(0);
  if (packet.id === undefined || last?.id === undefined) return undefined;
  if (packet.raw === last.raw) return REASONS.duplicate;
  if (packet.time - last.time > MEMORY || (!isAddressed && packet.layout !== last.layout)) return undefined;
  const isCopy = accepted.some(({ raw, time }) => raw === packet.raw && packet.time - time <= MEMORY);
  if (isCopy) return `a late copy: packet id ${packet.id} has been taken already`;
  const behind = (last.id - packet.id) & 255;
  if (!behind) return packet.hasEvent && last.hasEvent ? "an event with the packet id of the last one" : undefined;
  const isLate = behind <= (packet.id <= 1 ? MOST_BEHIND_AT_START : MOST_BEHIND);
  return isLate ? `a late copy: packet id ${packet.id} comes after ${last.id}` : undefined;
}
