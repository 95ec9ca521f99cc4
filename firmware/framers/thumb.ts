// The link's framer for Espruino on Cortex-M: one native call for each piece that comes in, and one for each frame.
// firmware/native/espruino/link.c is the other side, and lays out the deframer and the jobs.
import { view } from "../../src/base/bytes.js";
import { fail } from "../../src/base/fail.js";
import {
  addressOf,
  findNative,
  flatCode,
  thumbFunctionAt,
  toArrayBuffer,
  toFlatString,
  type FlatString,
  type Part,
} from "../../src/hal/espruino-native.js";
import type { LinkStats, Refusal } from "../../src/transport/link/channel.js";
import { CHALLENGE, KIND_MASK, MESSAGE } from "../../src/transport/link/format.js";
import type { BoardHandlers, Framer } from "../../src/transport/link/framer.js";
import { join } from "../../src/transport/words.js";
import { thumbCode } from "../backends/code/link.js";
import { linkPlaced } from "../target/shared-code.js";

/** The deframer lies just before the code, where that finds it with no address passed. */
const INBOX_SLOTS = 64;
const INBOX_BYTES = 128;
const FRAME_AT = 132;
const DEFRAMER_BYTES = 1176;

const KEYS_BYTES = 36;
const OPEN = 1;
const NOISE = 1;
const OVERSIZE = 2;
const HELLO = -1;

/** How the frame ends that holds one zero byte as message 0, under keys of zeros: the tag's last bytes, and the FCS. */
const KNOWN_ANSWER = "5,198,75,122,34";

/** Bytes, or a string from one of Espruino's own ports. */
type Piece = Uint8Array;

function outOfMemory(): never {
  return fail("memory", "no free stretch of RAM is long enough for native code to work in");
}

/** An empty deframer, and the code. */
function firstImage(): Part {
  const inbox = { data: 1, count: INBOX_BYTES };
  return [inbox, { data: 0, count: DEFRAMER_BYTES - INBOX_BYTES }, flatCode(thumbCode()) || outOfMemory()];
}

/** Loads the native code, and throws if it gives a wrong answer. */
export function createFramer(): Framer<Uint8Array> {
  // Espruino searches its scopes name by name, so all that a piece needs is in this one, and first.

  /** What native code made of the last piece. */
  let outcome: number;
  let fillInbox: (piece: Piece) => void;
  /** Where the image is now. */
  let locate: () => number;
  let image: FlatString;
  let run: ReturnType<typeof thumbFunctionAt>;
  let stats: LinkStats;
  let handlers: BoardHandlers<Uint8Array>;
  let memory: ArrayBuffer;
  /** The two words of the last frame's header. */
  let header: Uint32Array;

  /** Also called when a defragmentation has left the code at an address where it cannot run, as 2v27 to 2v29 may. */
  function load(): void {
    findNative();
    // In a list, since a flat string by itself would not be copied.
    image = toFlatString([image || firstImage()]) || outOfMemory();
    locate = addressOf.bind(0, image, 1);
    run = thumbFunctionAt(image, DEFRAMER_BYTES);
    memory = toArrayBuffer(image);
    header = new Uint32Array(memory, FRAME_AT, 2);
    // A short string has no address, so each piece is copied. That takes no memory, and stops where the inbox does.
    const inbox = new Uint16Array(memory, 0, INBOX_SLOTS);
    fillInbox = inbox.set.bind(inbox);
    linkPlaced(image, DEFRAMER_BYTES);
  }

  /** Gives the job's result, or the negative number that says why there is none. */
  function work(job: FlatString | undefined, request: number, counter?: number): Uint8Array | number {
    if (locate() & 3) load();
    const length = run(addressOf(job || outOfMemory(), 1), job!.length, request, counter);
    return length < 0 ? length : new Uint8Array((length && toArrayBuffer(job!)) as ArrayBuffer, 0, length);
  }

  function seal(keys: Uint8Array, kind: number, counter: number, payload?: Part): Uint8Array {
    return work(toFlatString((payload ||= ""), keys, payload, keys), kind, counter) as Uint8Array;
  }

  /** Acts on what was found in a piece, and takes the rest of it. A handler may cause more pieces meanwhile. */
  function finish(piece: Piece): void {
    let found = ~outcome;
    let left = piece.length;
    let used: number;
    let result: ReturnType<typeof work> | Refusal | void;
    stats.bytesIn += left;
    do {
      used = found & 255;
      if ((found >>= 8) > OVERSIZE) {
        stats.framesIn++;
        result = work(toFlatString(new Uint8Array(memory, FRAME_AT, found - 2), handlers.keysFor_()), OPEN);
        result =
          typeof result != "number"
            ? handlers.onSealed_(header[0] & KIND_MASK, header[1], result)
            : result == HELLO
              ? handlers.onHello_(new Uint8Array(memory, FRAME_AT + 1, CHALLENGE))
              : (["malformed", "unknown", "forged"] as const)[-2 - result];
        if (result) stats[result]++;
      } else if (found) stats[found > NOISE ? "oversize" : "noise"]++;
      if (!(left -= used)) return;
      fillInbox((piece = view(piece.buffer ? piece : join(piece), used, left)));
      if (locate() & 3) load();
    } while ((found = ~run()) > 0);
  }

  load();
  if (seal(new Uint8Array(KEYS_BYTES), MESSAGE, 0, [0]).join().indexOf(KNOWN_ANSWER) < 0)
    fail("self-test", "AES gave a wrong answer on this board; flash it again");

  // Espruino reads even the branches that it does not take, so all that is rare is in `finish`.
  const take = (piece: Piece): void => {
    fillInbox(piece);
    if (locate() & 3) load();
    if ((outcome = run()) < 0) /*#__NOINLINE__*/ finish(piece);
    else stats.bytesIn += outcome;
  };
  take.takesText_ = true;

  return {
    keys_: join,
    seal_: seal,
    listen_(stream, counts, given): void {
      stats = counts;
      handlers = given;
      stream.onData(take);
    },
  };
}
