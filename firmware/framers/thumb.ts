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
import type { Refusal } from "../../src/transport/link/channel.js";
import { CHALLENGE, KIND_MASK, MESSAGE } from "../../src/transport/link/format.js";
import type { Framer } from "../../src/transport/link/framer.js";
import { join } from "../../src/transport/words.js";
import { thumbCode } from "../backends/code/link.js";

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

/** A string from one of Espruino's ports, or bytes from any other stream. */
type Piece = Uint8Array;

function present(text: FlatString | undefined): FlatString {
  return text || fail("memory", "no free stretch of RAM is long enough for native code to work in");
}

/** An empty deframer, and the code. */
function firstImage(): Part {
  return [{ data: 1, count: INBOX_BYTES }, { data: 0, count: DEFRAMER_BYTES - INBOX_BYTES }, present(flatCode(thumbCode()))];
}

/** Loads the native code, and throws if it gives a wrong answer. */
export function createFramer(): Framer<Uint8Array> {
  // Espruino searches its scopes name by name, so what each piece needs is declared here, and first.
  let fillInbox!: (piece: Piece) => void;
  let addressHere!: typeof addressOf;
  let code: FlatString | undefined;
  let run!: ReturnType<typeof thumbFunctionAt>;
  let memory: ArrayBuffer;
  /** The two words of the last frame's header. */
  let header: Uint32Array;

  /** Also called when a defragmentation has left the code at an address where it cannot run, as 2v27 to 2v29 may. */
  function load(): void {
    findNative();
    addressHere = addressOf;
    code = present(toFlatString([code || firstImage()]));
    run = thumbFunctionAt(code, DEFRAMER_BYTES);
    memory = toArrayBuffer(code);
    header = new Uint32Array(memory, FRAME_AT, 2);
    // A short string has no address, so each piece is copied. That takes no memory, and stops where the inbox does.
    const inbox = new Uint16Array(memory, 0, INBOX_SLOTS);
    fillInbox = inbox.set.bind(inbox);
  }

  /** Gives the job's result, or the negative number that says why there is none. */
  function work(parts: Part, request: number, counter?: number): Uint8Array | number {
    const job = present(toFlatString(parts));
    if (addressHere(code!, 1) & 3) load();
    const length = run(addressHere(job, 1), job.length, request, counter);
    return length < 0 ? length : new Uint8Array((length && toArrayBuffer(job)) as ArrayBuffer, 0, length);
  }

  const framer: Framer<Uint8Array> = {
    keys_: (body) => join(body, []),
    seal_: (keys, kind, counter, payload) =>
      work({ data: [payload || "", keys], count: 2 }, kind, counter) as Uint8Array,
    listen_(stream, stats, handlers): void {
      /** What native code made of the last piece. */
      let outcome: number;

      /** Acts on what was found in a piece, and takes the rest of it. A handler may cause more pieces meanwhile. */
      function finish(piece: Piece, found: number): void {
        let left = piece.length;
        stats.bytesIn += left;
        do {
          const used = found & 255;
          let why: Refusal | 0 | void;
          found >>= 8;
          if (found > OVERSIZE) {
            stats.framesIn++;
            const result = work([new Uint8Array(memory, FRAME_AT, found - 2), handlers.keys_()], OPEN);
            why =
              typeof result != "number"
                ? handlers.onSealed_(header[0] & KIND_MASK, header[1], result)
                : result == HELLO
                  ? handlers.onHello_(new Uint8Array(memory, FRAME_AT + 1, CHALLENGE))
                  : (["malformed", "unknown", "forged"] as const)[-2 - result];
          } else why = found ? (found > NOISE ? "oversize" : "noise") : 0;
          if (why) stats[why]++;
          if (!(left -= used)) return;
          fillInbox((piece = view(piece.buffer ? piece : join(piece, []), used, left)));
          if (addressHere(code!, 1) & 3) load();
        } while ((found = ~run()) > 0);
      }

      // Espruino reads even the branches that it does not take, so all that is rare is in `finish`.
      function take(piece: Piece): void {
        fillInbox(piece);
        if (addressHere(code!, 1) & 3) load();
        if ((outcome = run()) < 0) /*#__NOINLINE__*/ finish(piece, ~outcome);
        else stats.bytesIn += outcome;
      }

      take.takesText_ = true;
      stream.onData(take);
    },
  };

  load();
  if (framer.seal_(new Uint8Array(KEYS_BYTES), MESSAGE, 0, new Uint8Array(1)).join().indexOf(KNOWN_ANSWER) < 0)
    fail("self-test", "AES gave a wrong answer on this board; flash it again");
  return framer;
}
