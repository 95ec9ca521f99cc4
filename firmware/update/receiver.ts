// Answers the requests of an update. It writes to the spare slot alone, and keeps its progress nowhere but there.
import { view } from "../../src/base/bytes.js";
import {
  BAD_SIGNATURE,
  BEGIN,
  BUSY,
  CONFIRMED,
  DONE,
  FAILED,
  FINISH,
  FIRST_SLOT_AT,
  IMAGE_AT,
  IMAGE_HEADER,
  INSTALLER_KEY_AT,
  MALFORMED,
  MISPLACED,
  NOT_BEGUN,
  READY,
  REQUEST_HEADER,
  SIGNATURE,
  SIGNATURE_SHOWN,
  STATUS,
  TRIED,
  WRITE,
} from "../../src/transport/update/format.js";
import { join, wordAt, wordBytes } from "../../src/transport/words.js";
import {
  isAuthentic,
  isMarked,
  judgeHeader,
  setMark,
  signedLength,
  slotSize,
  versionIn,
  type Choice,
  type SlotsFile,
} from "./slots.js";

/** Gives a function that answers a request, and never throws. `restart` is called when an image is ready for its trial. */
export function createReceiver(
  file: SlotsFile,
  chosen: Choice,
  restart: () => void,
): (request: Uint8Array) => Uint8Array {
  const running = chosen.slot_;
  const size = slotSize(file.read_());
  const spare = FIRST_SLOT_AT + (running == FIRST_SLOT_AT ? size : 0);
  const version = running ? versionIn(file.read_(), running) : 0;
  /** During a trial, the spare slot is the way back. */
  let busy = chosen.onTrial_;

  function status(bytes: Uint8Array): Uint8Array {
    return [
      view(bytes, 0, INSTALLER_KEY_AT),
      view(bytes, spare, IMAGE_AT + IMAGE_HEADER),
      running ? view(bytes, running + IMAGE_AT + signedLength(bytes, running), SIGNATURE_SHOWN) : [],
    ].reduce<Uint8Array>(join, wordBytes([busy ? 256 : 0, version, size, file.checksum_(view(bytes, spare, size))]));
  }

  function begin(bytes: Uint8Array, header: Uint8Array): number {
    const refusal = header.length == IMAGE_HEADER ? judgeHeader(bytes, header, version + 1) : MALFORMED;
    if (refusal) return refusal;
    if (!file.erase_(spare, size)) return MISPLACED;
    file.write_(header, spare + IMAGE_AT);
    return DONE;
  }

  function act(bytes: Uint8Array, kind: number, offset: number, data: Uint8Array): number {
    if (kind > FINISH) return MALFORMED;
    if (busy) return BUSY;
    if (kind == BEGIN) return begin(bytes, data);
    if (
      [READY, TRIED, CONFIRMED].some((mark) => isMarked(bytes, spare + mark)) ||
      judgeHeader(bytes, view(bytes, spare + IMAGE_AT, IMAGE_HEADER), version + 1)
    )
      return NOT_BEGUN;
    if (kind == WRITE) {
      if (offset < IMAGE_HEADER || offset & 3 || !data.length) return MALFORMED;
      if (offset + data.length > signedLength(bytes, spare) + SIGNATURE) return MALFORMED;
      file.write_(data, spare + IMAGE_AT + offset);
      return DONE;
    }
    if (!isAuthentic(file, spare)) return BAD_SIGNATURE;
    if (!setMark(file, spare + READY)) return FAILED;
    busy = true;
    restart();
    return DONE;
  }

  return (request) => {
    const length = request.length - REQUEST_HEADER;
    let outcome = MALFORMED;
    try {
      if (length >= 0) {
        if (request[0] == STATUS) return status(file.read_());
        outcome = act(file.read_(), request[0], wordAt(request, 0) >>> 8, view(request, REQUEST_HEADER, length));
      }
    } catch {
      outcome = FAILED;
    }
    return join([outcome]);
  };
}
