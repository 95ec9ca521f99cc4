// Link frames made by hand, from docs/link-format.md and node:crypto.
import { stuff } from "../../src/transport/link/framing.js";
import { bytes, hex } from "./bytes.js";
import { KEYS } from "./firmware.js";
import { framesIn } from "./link.js";
import { le32, nodeCcm } from "./oracle.js";

const KINDS = ["hello", "ticket", "message", "ack", "expired", "notice", "rekey", "reserved"];

/** An authentic frame, unstuffed: from the board, or with `down` from the host. */
export function frameOf(kind, counter, payload = "", { keys = KEYS, down = false, version = 1 } = {}) {
  const header = le32(keys.device * 256 + version * 64 + KINDS.indexOf(kind) * 8 + keys.keyId) + le32(counter);
  return bytes(header + nodeCcm(down ? keys.downlinkKey : keys.uplinkKey, bytes(header), bytes(payload), 8));
}

export const wireOf = (...parts) => stuff(frameOf(...parts));

/** A frame as "hello", or as its kind and counter. */
export function named(frame) {
  const kind = KINDS[(frame[0] >> 3) & 7];
  return kind === "hello" ? kind : `${kind} ${Buffer.from(frame).readUInt32LE(4)}`;
}

/** The test plays the board: `stream` and `clock` are for a host's end, whose timers never fire. */
export function playedBoard(onFrame = () => undefined) {
  let listener;
  const sent = [];
  const board = {
    clock: { after: () => () => undefined },
    stream: {
      onData: (next) => (listener = next),
      write(wire) {
        const [frame] = framesIn(wire);
        if (named(frame) === "hello") board.challenge = hex(frame.subarray(1));
        sent.push(named(frame));
        onFrame(named(frame));
      },
    },
    /** Sends bytes, and gives what the host has sent since the last call. */
    write: (wire) => (listener(wire), sent.splice(0)),
    say: (...parts) => board.write(wireOf(...parts)),
    /** Answers the last hello. `floor` is the lowest counter that the board can still send. */
    answer: (ticket, floor = ticket, options = undefined) =>
      board.say("ticket", ticket, board.challenge + le32(floor), options),
  };
  return board;
}
