import { createClock, lossyWire } from "../../sim/index.js";
import { createPort } from "../../sim/port.js";
import { createRandom } from "../../sim/random.js";
import { ccmOpen, ccmSeal, fastAes } from "../../src/aes/index.js";
import { counterFile, keyFiles } from "../../host/toolchain/provision.js";
import { createBoardLink, createHostLink } from "../../src/transport/index.js";
import { deframer, FLAG } from "../../src/transport/link/framing.js";
import { hex } from "./bytes.js";
import { reused } from "./nonces.js";
import { KEYS } from "./firmware.js";
import { simulatedStore } from "./store.js";

export function framesIn(wire) {
  const frames = [];
  deframer(
    (frame) => frames.push(frame),
    () => undefined,
  )(wire);
  return frames;
}

/** Gives a `write` that joins a host's paced pieces, and hands on each frame as it stands on the wire. */
export function wholeFrames(onWire) {
  let held = [];
  return (piece) => {
    if (piece[0] === FLAG && piece.length > 1) held = [];
    held.push(...piece);
    if (held.length > 1 && held.at(-1) === FLAG) onWire(Uint8Array.from(held.splice(0)));
  };
}

/**
 * Watches one direction for two different frames under one nonce. Its record is a table of fixed size outside the
 * heap, so that it does not show as growth.
 */
function nonceWatch(slots) {
  const table = new Float64Array(slots * 2);
  return (wire) => {
    for (const frame of framesIn(wire).filter(({ length }) => length >= 16)) {
      const fields = Buffer.from(frame);
      const [nonce, tag] = [fields.readUInt32LE(4) * 256 + frame[0], fields.readUIntLE(frame.length - 6, 6)];
      let slot = (nonce * 31) % slots;
      while (table[slot * 2] && table[slot * 2] !== nonce) slot = (slot + 1) % slots;
      if (table[slot * 2] && table[slot * 2 + 1] !== tag) reused.push(hex(frame.subarray(0, 8)));
      table.set([nonce, tag], slot * 2);
    }
  };
}

/** Both ends of the link as libraries, on a faulty wire, each of which can be restarted. */
export function linkRig({
  seed = 1,
  faults = {},
  chunk = 64,
  keys = KEYS,
  slots = 20011,
  flashSize = 16384,
  random,
} = {}) {
  const clock = createClock();
  const next = createRandom(seed + 1);
  const flash = simulatedStore(
    { ...counterFile(100), ...keyFiles({ needs: { linkKeys: true } }, keys) },
    { seed, size: flashSize },
  );
  const port = createPort((task) => clock.after(0, task));
  const wire = lossyWire({ clock, seed, faults }, port.far, chunk);
  const watch = { up: nonceWatch(slots), down: nonceWatch(slots) };
  let life = 0;

  function tapped(direction, bytes) {
    watch[direction](bytes);
    rig[direction].push(new Uint8Array(bytes));
    return bytes;
  }

  const rig = {
    clock,
    flash,
    faults,
    known: [keys],
    last: -1,
    up: [],
    down: [],
    received: [],
    commands: [],
    errors: [],
    refusals: [],
    onMessage: (message) => void rig.received.push(message),
    onCommand: (bytes) => void rig.commands.push(hex(bytes)),
    toBoard: (bytes) => port.far.write(bytes),
    toHost: (bytes) => port.send(bytes),
    bootBoard() {
      const mine = ++life;
      const live =
        (action) =>
        (...values) =>
          void (mine === life && !flash.isDead() && action(...values));
      flash.powerOn();
      rig.board = createBoardLink({
        stream: {
          write: live((bytes) => port.send(tapped("up", bytes))),
          onData: (listener) => (port.receive = live(listener)),
        },
        clock: { after: (milliseconds, task) => clock.after(milliseconds, live(task)) },
        store: flash.store,
        ccm: { aes: fastAes, ccmSeal, ccmOpen },
        onMessage: (bytes) => rig.onCommand(bytes),
        onError: live((error) => rig.errors.push(error.message)),
      });
    },
    /** A host that shares the wire with whichever came before, but hears it alone. */
    newHost: (tap = wholeFrames((bytes) => tapped("down", bytes))) =>
      createHostLink({
        stream: { write: (bytes) => (tap(bytes), wire.write(bytes)), onData: wire.onData },
        clock,
        random: random ?? ((length) => Uint8Array.from({ length }, () => next() * 256)),
        keysFor: (device, keyId) => rig.known.find((known) => known.device === device && known.keyId === keyId),
        lastCounter: () => rig.last,
        onMessage: (message) => rig.onMessage(message) !== false && ((rig.last = message.counter), true),
        onRefusal: (why) => rig.refusals.push(why),
      }),
    bootHost() {
      rig.host?.close();
      rig.host = rig.newHost();
    },
  };
  rig.bootBoard();
  rig.bootHost();
  return rig;
}
