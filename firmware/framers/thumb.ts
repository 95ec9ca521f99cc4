// The link's framer for Espruino on Cortex-M: one native call for each piece that comes in, and one for each frame.
// firmware/native/espruino/link.c is the other side, and lays out the deframer and the jobs.
import { view } from "../../src/base/bytes.js";
import { fail } from "../../src/base/fail.js";
import {
  addressOf,
  findNative,
  flatCode,
  thumbFunctionOfFour,
  toArrayBuffer,
  toFlatString,
  type FlatString,
  type Part,
} from "../../src/hal/espruino-native.js";
import type { Refusal } from "../../src/transport/link/channel.js";
import { CHALLENGE, KIND_MASK, MESSAGE } from "../../src/transport/link/format.js";
import type { Framer } from "../../src/transport/link/framer.js";
import { join, wordAt } from "../../src/transport/words.js";
import { thumbCode } from "../backends/code/link.js";

const INBOX_BYTES = 64;
const FRAME_AT = 67;
const DEFRAMER_BYTES = 1109;
const KEYS_BYTES = 36;
const OPEN = 1;
const NOISE = 1;
const OVERSIZE = 2;
const HELLO = -1;

/** How the frame ends that holds one zero byte as message 0, under keys of zeros: the tag's last bytes, and the FCS. */
const KNOWN_ANSWER = "5,198,75,122,34";

let code: FlatString;
let run: ReturnType<typeof thumbFunctionOfFour>;

function present(text: FlatString | undefined): FlatString {
  return text || fail("memory", "no free stretch of RAM is long enough for native code to work in");
}

/** Also called when a defragmentation has left the code at an address where it cannot run, as 2v27 to 2v29 may. */
function load(): void {
  findNative();
  run = thumbFunctionOfFour((code = present(flatCode(thumbCode()))));
}

/** Gives the job's result, or the negative number that says why there is none. */
function work(parts: Part, request: number, counter?: number): Uint8Array | number {
  const job = present(toFlatString(parts));
  if (addressOf(code, 1) & 3) load();
  const length = run(addressOf(job, 1), job.length, request, counter);
  return length < 0 ? length : view(toArrayBuffer(job) as unknown as Uint8Array, 0, length);
}

function seal(keys: Uint8Array, kind: number, counter: number, payload?: Part): Uint8Array {
  const half = [payload || "", keys];
  return work([half, half], kind, counter) as Uint8Array;
}

/** Loads the native code, and throws if it gives a wrong answer. */
export function createFramer(): Framer<Uint8Array> {
  load();
  if (seal(new Uint8Array(KEYS_BYTES), MESSAGE, 0, [0]).join().indexOf(KNOWN_ANSWER) < 0)
    fail("self-test", "AES gave a wrong answer on this board; flash it again");
  // A short string has no address, so each piece is copied here. That needs no memory, and stops where the inbox does.
  const inbox = new Uint8Array(toArrayBuffer(present(toFlatString(new Uint8Array(DEFRAMER_BYTES)))), 0, INBOX_BYTES);
  return {
    keys_: (body) => join(body, []),
    seal_: seal,
    listen_(stream, stats, handlers): void {
      function accept(frame: Uint8Array): Refusal | void {
        stats.framesIn++;
        const result = work([frame, handlers.keys_()], OPEN);
        if (result === HELLO) return handlers.onHello_(view(frame, 1, CHALLENGE));
        if (typeof result == "number") return (["malformed", "unknown", "forged"] as const)[-2 - result];
        return handlers.onSealed_(frame[0] & KIND_MASK, wordAt(frame, 4), result);
      }

      /** Acts on what was found in a piece, and gives the rest of it. A handler may cause more pieces meanwhile. */
      function finish(bytes: Uint8Array, outcome: number): Uint8Array | false {
        const found = outcome >> 8;
        const used = outcome & 255;
        const why =
          found > OVERSIZE ? accept(view(inbox, FRAME_AT, found - 2)) : found && (found > NOISE ? "oversize" : "noise");
        if (why) stats[why]++;
        return used < bytes.length && view(bytes.buffer ? bytes : join(bytes, []), used, bytes.length - used);
      }

      // Espruino reads even the branches that it does not take, so all that is rare is in `finish`.
      stream.onData((bytes: Uint8Array | false | 0) => {
        let outcome;
        stats.bytesIn += (bytes as Uint8Array).length;
        do {
          inbox.set(bytes as Uint8Array);
          if (addressOf(code, 1) & 3) load();
          outcome = run(addressOf(inbox, 1), (bytes as Uint8Array).length);
        } while ((bytes = outcome && /*#__NOINLINE__*/ finish(bytes as Uint8Array, outcome)));
      });
    },
  };
}
