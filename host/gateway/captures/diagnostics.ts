// The adverts in Home Assistant's diagnostics, and in the JSON that its advertisement monitor copies.
import { ENCRYPTED, SERVICE_DATA, UUID_LOW } from "../../../src/transport/bthome/format.js";
import { MANUFACTURER_DATA } from "../../../src/transport/dispersal/format.js";
import { wordAt } from "../../../src/transport/words.js";
import { SCANNER_ID } from "../../input/address.js";
import { MAC, SHORT_UUID, startReport, type Emit, type Finding, type Report } from "./heard.js";
import { bytesInRepr, readRepr, senderFrom } from "./home-assistant.js";

const ADDRESS = new RegExp(`^${MAC}$`, "i");
const SERVICE = new RegExp(`^${SHORT_UUID}$`, "i");
const HOLDS_ADVERT = /^(service_?data|manufacturer_?data|advertisement(_data)?)$/i;

interface Place {
  value: unknown;
  key: string;
  sender?: string;
  /** Whether this is, or lies within, a member that holds an advert's fields. */
  inAdvert: boolean;
}

/** Diagnostics hold `{ "__type": …, "repr": "b'…'" }`, and the monitor hex. */
function bytesFrom(value: unknown): Uint8Array {
  const repr = (value as { repr?: unknown } | null)?.repr ?? value;
  if (typeof repr === "string") return bytesInRepr(repr);
  if (Array.isArray(repr) && repr.every((byte) => byte === (byte & 255))) return Uint8Array.from(repr);
  throw new Error("the advert's data is not bytes");
}

/** An address that is redacted hides the one further out too. */
function senderOf({ value, key, sender }: Place): string | undefined {
  const { address, Address, mac } = value as Record<string, unknown>;
  const own = address ?? Address ?? mac ?? (ADDRESS.test(key) ? key : sender);
  if (typeof own !== "string") return undefined;
  return SCANNER_ID.test(own) || /^([\da-f]{2}[:-]?){6}$/i.test(own) ? senderFrom(own) : undefined;
}

/** Whether the value was a field, so that there is nothing further to find within it. */
function readField({ value, key }: Place, report: Report, emit: Emit): boolean {
  const uuid = SERVICE.exec(key)?.[1];
  if (uuid) report.data(SERVICE_DATA, parseInt(uuid, 16), () => bytesFrom(value), emit);
  else if (/^\d{1,5}$/.test(key)) report.data(MANUFACTURER_DATA, +key, () => bytesFrom(value), emit);
  else if (typeof value !== "string") return false;
  else if (value.startsWith("AdvertisementData(")) readRepr(value, report, emit);
  else report.name(value, emit);
  return true;
}

/** With a stack of its own, since JSON can nest deeper than calls can. */
function findingsIn(document: unknown): Finding[] {
  const findings: Finding[] = [];
  const emit: Emit = (finding) => void findings.push(finding);
  const reports = new Map<string | undefined, Report>();
  const stack: Place[] = [{ value: document, key: "", inAdvert: false }];
  for (let place = stack.pop(); place; place = stack.pop()) {
    const { value, key, inAdvert } = place;
    const named = key === "name" && typeof value === "string" && value.startsWith("sensorseal: ");
    if (named || (inAdvert && (typeof value === "object" || !HOLDS_ADVERT.test(key)))) {
      if (!reports.has(place.sender)) reports.set(place.sender, startReport(place.sender));
      if (readField(place, reports.get(place.sender)!, emit)) continue;
    }
    if (typeof value !== "object" || !value) continue;
    const sender = senderOf(place);
    for (const [name, member] of Object.entries(value).reverse()) {
      const key = Array.isArray(value) ? "" : name;
      stack.push({ value: member, key, sender, inAdvert: inAdvert || HOLDS_ADVERT.test(key) });
    }
  }
  reports.forEach((report) => report.end(emit));
  return findings;
}

function counterOf(finding: Finding): number {
  if (finding.kind !== "packet") return 0;
  const { packet } = finding;
  return packet[2] === UUID_LOW && packet[4] & ENCRYPTED && packet.length > 12 ? wordAt(packet, packet.length - 8) : 0;
}

/**
 * Diagnostics list a device's last advert many times, and each scanner's last may be of another age. That is no
 * replay, so each is given once, oldest first. A list is taken to be a recording, and stays as it is.
 */
export function advertsInJson(document: unknown): Finding[] {
  if (Array.isArray(document)) return document.flatMap(findingsIn);
  const bySender = new Map<string | undefined, Map<string, Finding>>();
  for (const finding of findingsIn(document)) {
    const sender = "sender" in finding ? finding.sender : undefined;
    bySender.set(sender, (bySender.get(sender) ?? new Map<string, Finding>()).set(JSON.stringify(finding), finding));
  }
  return [...bySender.values()].flatMap((own) => [...own.values()].sort((a, b) => counterOf(a) - counterOf(b)));
}
