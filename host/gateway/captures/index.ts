// Finds out what kind of capture some bytes are, as they come, and reads it.
import { join } from "../../../src/transport/words.js";
import { readStream } from "../../system/read.js";
import { BTSNOOP_MAGIC, btsnoopReader } from "./btsnoop.js";
import type { ByteReader, Heard } from "./heard.js";
import { serialReader } from "./serial.js";
import { textReader } from "./text.js";

/** A board may print this much before its first frame. */
const LONGEST_PREAMBLE = 2 ** 20;

const WIRESHARK = "it is a pcap file; convert it with: editcap -F btsnoop IN OUT";
const NOT_READ = [
  ["\xd4\xc3\xb2\xa1", WIRESHARK],
  ["\xa1\xb2\xc3\xd4", WIRESHARK],
  ["\x4d\x3c\xb2\xa1", WIRESHARK],
  ["\n\r\r\n", WIRESHARK],
  ["PK\x03\x04", "it is a zip file; unpack it first"],
  ["\x1f\x8b\x08", "it is compressed; unpack it with gunzip first"],
];
const MAGICS = [BTSNOOP_MAGIC, ...NOT_READ.map(([magic]) => magic)];

/** Text, until a frame shows that the text was a board's console. */
function textOrSerialReader(onHeard: (heard: Heard) => void): ByteReader {
  const text = textReader(onHeard);
  const held: Heard[] = [];
  const undecided: Uint8Array[] = [];
  const readAsText = (): void => undecided.splice(0).forEach((piece) => text.take(piece));
  let [isLink, length] = [false, 0];
  const serial = serialReader(
    (heard) => held.push(heard),
    () => (isLink = true),
  );
  return {
    take(bytes): void {
      const watching = isLink || length < LONGEST_PREAMBLE;
      if (watching) serial.take(bytes);
      length += bytes.length;
      const found = held.splice(0);
      if (isLink) return found.forEach((heard) => onHeard(heard));
      // A frame may hold a line end, so it is kept from the reader of lines until it is known not to be one.
      undecided.push(bytes);
      if (!watching || !serial.withinFrame()) readAsText();
    },
    end(): void {
      if (!isLink) readAsText();
      (isLink ? serial : text).end();
      held.forEach((heard) => onHeard(heard));
    },
  };
}

/** Throws for a kind of file that it knows and cannot read. Any other bytes give findings. */
export function captureReader(onHeard: (heard: Heard) => void): ByteReader {
  let head: Uint8Array = new Uint8Array();
  let reader: ByteReader | undefined;
  const start = (): string => String.fromCharCode(...head.subarray(0, BTSNOOP_MAGIC.length));

  function choose(): ByteReader {
    const refusal = NOT_READ.find(([magic]) => start().startsWith(magic));
    if (refusal) throw new Error(refusal[1]);
    const chosen = start() === BTSNOOP_MAGIC ? btsnoopReader(onHeard) : textOrSerialReader(onHeard);
    chosen.take(head);
    return chosen;
  }

  return {
    take(bytes): void {
      if (reader) return reader.take(bytes);
      head = join(head, bytes);
      if (!MAGICS.some((magic) => magic.length > head.length && magic.startsWith(start()))) reader = choose();
    },
    end: () => (reader ?? choose()).end(),
  };
}

/** What is in a file, or in standard input for "-", in batches as it comes. */
export function readCapture(path: string): AsyncGenerator<Heard[]> {
  const batch: Heard[] = [];
  const reader = captureReader((heard) => batch.push(heard));
  return readStream(path, (piece) => {
    if (piece) reader.take(piece);
    else reader.end();
    return batch.splice(0);
  });
}
