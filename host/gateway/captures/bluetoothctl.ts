// What bluetoothctl prints during `scan on` and for `info`, by BlueZ's client/print.c and its earlier forms.
import { SERVICE_DATA } from "../../../src/transport/bthome/format.js";
import { MANUFACTURER_DATA } from "../../../src/transport/dispersal/format.js";
import { join } from "../../../src/transport/words.js";
import { dumpRow, FULL_ROW } from "./dump-row.js";
import { MAC, OTHER, SHORT_UUID, startReport, type Emit, type LineReader } from "./heard.js";

const PROMPT = /^(\[[^\]]{1,60}\][#>] ?)+/;
const CHATTER =
  /^(\[(NEW|CHG|DEL|SIGNAL)\] |Agent (un)?registered|Discovery st|SetDiscoveryFilter |Waiting to connect to bluetoothd|hci\d+ (new_settings|type \d))/;
const DEVICE = new RegExp(`^(\\[(?:NEW|CHG|DEL)\\] )?Device (${MAC}) ?(.*)$`, "i");
const SERVICE = new RegExp(`^ServiceData(?:[ .]Key: |\\.)(?:${SHORT_UUID}|[\\da-f-]{36})(:?)$`, "i");
const COMPANY = /^ManufacturerData[ .]Key: 0x([\da-f]{4})/i;
const VALUE = /^(?:Service|Manufacturer)Data[ .]Value:(?: 0x([\da-f]{2})\b.*)?$/i;

/** Rows past this are not kept: the field is too long already. */
const MOST_BYTES = 256;

interface Field {
  type: number;
  id: number;
  sender?: string;
  bytes: Uint8Array;
  emit: Emit;
}

export function bluetoothctlReader(): LineReader {
  let sender: string | undefined;
  let field: Field | undefined;
  /** Whether rows may follow, and whether indented properties may. */
  let [inDump, inInfo] = [false, false];

  function endField(damaged = false): void {
    if (!field) return;
    const { type, id, bytes, emit } = field;
    const report = startReport(field.sender);
    field = undefined;
    const read = (): Uint8Array => {
      if (damaged || !bytes.length) throw new Error("a line of this field's bytes is missing or damaged");
      return bytes;
    };
    report.data(type, id, read, emit);
    report.end(emit);
  }

  function add(bytes: ArrayLike<number>): void {
    if (field && field.bytes.length < MOST_BYTES) field.bytes = join(field.bytes, bytes);
  }

  function takeRow(text: string): boolean {
    const row = dumpRow(text);
    if (!row && !/^[\da-f]{2} /i.test(text)) return false;
    add(row ?? []);
    // No length is printed. Only a short row, or the line after a full one, shows the end.
    inDump = row?.length === FULL_ROW;
    if (!inDump) endField(!row);
    return true;
  }

  /** Whether it was service data or manufacturer data. */
  function takeData(property: string, emit: Emit): boolean {
    const [value, byte] = VALUE.exec(property) ?? [];
    if (byte) add([parseInt(byte, 16)]);
    if (value) return true;
    endField();
    const [service, uuid = "0"] = SERVICE.exec(property) ?? [];
    const id = service ? uuid : COMPANY.exec(property)?.[1];
    const type = service ? SERVICE_DATA : MANUFACTURER_DATA;
    if (id) field = { type, id: parseInt(id, 16), sender, bytes: new Uint8Array(), emit };
    return !!id;
  }

  function take(line: string, emit: Emit): boolean {
    const text = line.trim().replace(PROMPT, "").trim();
    if (!text || (inDump && takeRow(text))) return true;
    const [device, event, address, rest] = DEVICE.exec(text) ?? [];
    // A line such as "Device ADDRESS 40015a" is somebody's own.
    const listed = !!device && (!!event || /^(\((public|random)\))?$/.test(rest));
    if (listed && address.toUpperCase() !== sender) endField();
    if (listed) [sender, inInfo] = [address.toUpperCase(), !event];
    const property = listed ? rest : text;
    inDump = property.endsWith(":");
    if (takeData(property, emit)) return true;
    if (listed || inInfo) startReport(sender).name(property.replace(/^Name: /, ""), emit);
    if (!listed && !CHATTER.test(text) && !PROMPT.test(line.trim())) return inInfo && /^[A-Z][\w.]+( \w+)?:/.test(text);
    emit(OTHER);
    return true;
  }

  function end(): void {
    endField();
    [sender, inDump, inInfo] = [undefined, false, false];
  }

  return { take, end };
}
