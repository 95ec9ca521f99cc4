// The files of `btmon -w`, `hcidump -w` and Android's Bluetooth log.
import { join } from "../../../src/transport/words.js";
import { EVENT, hciReader } from "./hci.js";
import { OTHER, problem, type ByteReader, type Emit, type Heard } from "./heard.js";

export const BTSNOOP_MAGIC = "btsnoop\0";

const FILE_HEADER = 16;
const RECORD_HEADER = 24;

/** The longest HCI packet, with its header and type. */
const LONGEST_RECORD = 65540;

type EventIn = (data: Uint8Array, flags: number) => Uint8Array | undefined;

/** How each kind of file marks an event: by flags for "received" and "not data", by a first byte, or by an opcode. */
const DATALINKS = new Map<number, EventIn>([
  [1001, (data, flags) => ((flags & 3) === 3 ? data : undefined)],
  [1002, (data) => (data[0] === EVENT ? data.subarray(1) : undefined)],
  [2001, (data, flags) => ((flags & 0xffff) === 3 ? data : undefined)],
]);

function datalinkOf(header: DataView): EventIn {
  const [version, datalink] = [header.getUint32(8), header.getUint32(12)];
  if (version !== 1) throw new Error(`it is a btsnoop file of version ${version}, not 1`);
  const eventIn = DATALINKS.get(datalink);
  if (!eventIn) throw new Error(`its btsnoop datalink is ${datalink}, not ${[...DATALINKS.keys()].join(" or ")}`);
  return eventIn;
}

export function btsnoopReader(onHeard: (heard: Heard) => void): ByteReader {
  const hci = hciReader();
  let held: Uint8Array = new Uint8Array();
  let eventIn: EventIn | undefined;
  let records = 0;
  let lost = false;

  function nextRecord(): Emit {
    const place = `record ${++records}`;
    return (finding) => onHeard({ ...finding, place });
  }

  /** Reads the header or record at the start of `held`, and gives its length, or 0 if it is not all there. */
  function step(): number {
    if (held.length < (eventIn ? RECORD_HEADER : FILE_HEADER)) return 0;
    const header = new DataView(held.buffer, held.byteOffset);
    if (!eventIn) {
      eventIn = datalinkOf(header);
      return FILE_HEADER;
    }
    const length = header.getUint32(4);
    lost = length > LONGEST_RECORD;
    if (lost) nextRecord()(problem(`a record is at most ${LONGEST_RECORD} bytes, not ${length}; the rest is not read`));
    if (lost || held.length < RECORD_HEADER + length) return 0;
    const event = eventIn(held.subarray(RECORD_HEADER, RECORD_HEADER + length), header.getUint32(8));
    if (event) hci.event(event, nextRecord());
    else nextRecord()(OTHER);
    return RECORD_HEADER + length;
  }

  return {
    take(bytes): void {
      if (lost) return;
      held = join(held, bytes);
      for (let used = step(); used; used = step()) held = held.subarray(used);
    },
    end(): void {
      hci.end();
      if (held.length && !lost) nextRecord()(problem("the file is cut short"));
    },
  };
}
