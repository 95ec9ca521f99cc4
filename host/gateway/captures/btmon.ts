// btmon's text, as BlueZ's monitor/packet.c prints it now and did before, whole or a few lines of it.
import { SERVICE_DATA } from "../../../src/transport/bthome/format.js";
import { MANUFACTURER_DATA } from "../../../src/transport/dispersal/format.js";
import { join } from "../../../src/transport/words.js";
import { parseHex } from "../../input/hex.js";
import { dumpRow } from "./dump-row.js";
import { MAC, OTHER, problem, startReport, whole, type Emit, type LineReader, type Report } from "./heard.js";

/** A packet's first line, perhaps after the program that caused it, or after hcidump's time. */
const HEADING =
  /^(?:\S{1,40}: |[\d :.-]{8,30})?([<>] (?:HCI|ACL|SCO|ISO|LE-|BR-)|@ [A-Z]{3,4} |= [A-Za-z][\w ]*(?:\[\d+\])?: (?![\da-f]{2}\b))/;
const BANNER = /^Bluetooth monitor ver /;
const REPORT_FIELD =
  /^(LE (Extended )?Advertising Report|Num reports: |Entry \d|Event type: |Address type: |Data length: )/;
const ADDRESS = new RegExp(`^(?:LE Address:|Address:|bdaddr) (${MAC})(?: \\(.*\\))?$`, "i");
const OLD_SERVICE = /^Service Data \(UUID 0x([\da-f]{4})\):(.*)$/i;
const SERVICE = /^Service Data: .*\(0x([\da-f]{4})\)$/i;
const COMPANY = /^Company: .*\((\d{1,5})\)$/;
const DATA = /^Data(?:\[(\d{1,3})\])?:(.*)$/;
const NAME = /^Name \(complete\): (.*)$/;
const LEFT_OUT = /^Unknown type 0x16 with/;
const WORDS = /^(?![\da-fA-F]{2}[:-])([A-Z][^\s:]*[ :]|\d+-bit )/;

/** Not btmon's, but what people and sketches write under an address. */
const PACKET = /^([\w ]*(data|payload|packet|raw)[\w ]*[:=] ?)?((0x)?([\da-f]{2}[ .]?){3,}$|b['"]|\[\d)/i;

interface Field {
  type: number;
  id: number;
  emit: Emit;
  /** Once a dump of it has begun. */
  dump?: { length: number; bytes: Uint8Array };
}

export function btmonReader(onPacket: (line: string, emit: Emit, sender?: string) => void): LineReader {
  /** What the last heading began. The kernel tells its programs of each advert again, which is an echo. */
  let section: "none" | "excerpt" | "adverts" | "other" = "none";
  let heardController = false;
  let warned = false;
  let report: { of: Report; emit: Emit; sender?: string } | undefined;
  let field: Field | undefined;
  /** For a section that has yet to show an advert. */
  let uncounted: Emit | undefined;

  function give(read: () => Uint8Array): void {
    const { type, id, emit } = field!;
    field = undefined;
    (report ??= { of: startReport(), emit }).of.data(type, id, read, emit);
  }

  function endField(): void {
    const dump = field?.dump;
    if (dump) give(() => whole(dump.bytes, dump.length));
    else if (field) give(missing);
  }

  function endReport(): void {
    endField();
    report?.of.end(report.emit);
    if (report) uncounted = undefined;
    report = undefined;
  }

  function end(): void {
    endReport();
    uncounted?.(OTHER);
    [uncounted, section] = [undefined, "none"];
  }

  function beginSection(line: string, emit: Emit): void {
    end();
    const fromController = /> HCI Event: LE M/.test(line);
    heardController ||= fromController;
    section = fromController || (!heardController && /@ MGMT Event: Device F/.test(line)) ? "adverts" : "other";
    uncounted = emit;
  }

  function takeData(text: string): boolean {
    const row = field?.dump && dumpRow(text);
    const [data, length, digits] = (field && !field.dump && DATA.exec(text)) || [];
    if (row) field!.dump!.bytes = join(field!.dump!.bytes, row);
    else if (!data) return false;
    else if (length && !digits) field!.dump = { length: +length, bytes: new Uint8Array() };
    else give(() => (length ? whole(parseHex(digits), +length) : parseHex(digits)));
    if (field?.dump && field.dump.bytes.length >= field.dump.length) endField();
    return true;
  }

  function takeField(text: string, emit: Emit): boolean {
    if (takeData(text)) return true;
    endField();
    const address = ADDRESS.exec(text)?.[1];
    const [, uuid, digits] = OLD_SERVICE.exec(text) ?? SERVICE.exec(text) ?? [];
    const company = COMPANY.exec(text)?.[1];
    const name = NAME.exec(text)?.[1];
    if (address) {
      endReport();
      const sender = address.toUpperCase();
      report = { of: startReport(sender), emit, sender };
    } else if (uuid) field = { type: SERVICE_DATA, id: parseInt(uuid, 16), emit };
    else if (company) field = { type: MANUFACTURER_DATA, id: +company, emit };
    else if (name) (report ??= { of: startReport(), emit }).of.name(name, emit);
    else if (LEFT_OUT.test(text) && !warned) {
      warned = true;
      emit(problem("hcidump leaves service data out of this form; run it with --raw"));
    } else if (/^(Entry \d|Event type: )/.test(text)) endReport();
    else return REPORT_FIELD.test(text);
    if (digits !== undefined) give(() => parseHex(digits));
    return true;
  }

  function take(line: string, emit: Emit): boolean {
    const text = line.trim();
    if (HEADING.test(text)) beginSection(text, emit);
    if (HEADING.test(text) || BANNER.test(text)) return true;
    // Pasting may have taken the indentation, and then a field still starts with a word.
    const belongs = section !== "none" && (/^\s/.test(line) || (WORDS.test(text) && !PACKET.test(text)));
    if (section === "other") return belongs;
    if (takeField(text, emit)) section = section === "none" ? "excerpt" : section;
    else if (section === "excerpt" && report && PACKET.test(text)) {
      onPacket(text, emit, report.sender);
      report = undefined;
    } else return belongs;
    return true;
  }

  return { take, end };
}

function missing(): never {
  throw new Error("the line with this field's data is missing");
}
