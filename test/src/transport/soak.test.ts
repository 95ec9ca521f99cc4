// Both ends of the link under every fault at once. SOAK sets the number of messages: `SOAK=100000` is the long form.
import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { PowerCut } from "../../../sim/flash.js";
import { createRandom } from "../../../sim/random.js";
import { stuff } from "../../../src/transport/link/framing.js";
import { framesIn, linkRig } from "../../support/link.js";
import { rounds } from "../../support/needs.js";

const COUNT = Number(process.env.SOAK ?? rounds(1000, 4000));
const FAULTS = { loss: 0.15, corruption: 0.05, repetition: 0.1, reordering: 0.05 };

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");
setFlagsFromString("--no-expose-gc");

/** A message that proves which one it is: its number, then bytes that follow from it. */
function message(number) {
  const bytes = Buffer.alloc(4 + (number % 50), number);
  bytes.writeUInt32LE(number);
  return bytes;
}

/** One direction's books. Messages must come whole, once and in order, and before their acknowledgement. */
function ledger() {
  const delivered = new Uint8Array(COUNT);
  const books = {
    sent: 0,
    last: -1,
    arrived: 0,
    acknowledged: 0,
    problems: [],
    send(end) {
      const number = books.sent;
      const done = (ok) =>
        ok && (delivered[number] ? books.acknowledged++ : books.problems.push(`${number} was acknowledged but lost`));
      if (end.send(message(number), done)) books.sent++;
    },
    take(bytes) {
      const number = Buffer.from(bytes).readUInt32LE();
      if (number <= books.last || !message(number).equals(bytes))
        books.problems.push(`${number} is forged, repeated or late`);
      [books.last, delivered[number]] = [number, 1];
      books.arrived++;
    },
  };
  return books;
}

test(`${COUNT} messages`, { timeout: 3_600_000 }, async () => {
  const random = createRandom(197);
  const rig = linkRig({ faults: { ...FAULTS }, chunk: 20, flashSize: 32768, slots: COUNT * 10 + 1 });
  const [up, down] = [ledger(), ledger()];
  const events = { boardCuts: 0, hostCrashes: 0, disconnects: 0, replays: 0 };
  const heap = [];
  rig.onMessage = ({ bytes }) => up.take(bytes);
  rig.onCommand = down.take;

  function rebootBoard() {
    events.boardCuts++;
    // Half of the boots are cut again, in the lease. A roll-over's first bytes are the counter tests' to cut.
    const rolling = rig.flash.store.read(rig.flash.store.list().find((name) => name.endsWith(".ssc")))[1012] !== 255;
    rig.flash.fuse.remaining = random() < 0.5 && !rolling ? Math.floor(random() * 4) : Infinity;
    try {
      rig.bootBoard();
    } catch (error) {
      if (!(error instanceof PowerCut)) throw error;
      rig.bootBoard();
    }
  }

  function replay(recorded, deliver) {
    events.replays++;
    const wire = recorded[Math.floor(random() * recorded.length)];
    const [frame] = framesIn(wire);
    deliver(random() < 0.5 ? wire : stuff(frame.map((byte) => (random() < 0.05 ? byte ^ 1 : byte))));
  }

  for (let step = 1; up.sent + down.sent < COUNT; step++) {
    up.send(rig.board);
    if (step % 4 === 0) down.send(rig.host);
    rig.clock.advance(random() * 15_000);
    const dice = random();
    if (dice < 0.01) rebootBoard();
    else if (dice < 0.02) events.hostCrashes += (rig.bootHost(), 1);
    else if (dice < 0.03) events.disconnects += Object.assign(rig.faults, { loss: 1 }).loss;
    else if (dice < 0.3) Object.assign(rig.faults, FAULTS);
    else if (dice < 0.4 && rig.down.length)
      replay([rig.up, rig.down][step % 2], random() < 0.8 === !(step % 2) ? rig.toHost : rig.toBoard);
    for (const recorded of [rig.up, rig.down, rig.refusals])
      while (recorded.length > 500) recorded.splice(Math.floor(random() * 500), 1);
    if (step % Math.floor(COUNT / 8) === 0) {
      await setImmediate();
      collect();
      heap.push(process.memoryUsage().heapUsed);
    }
  }

  const growth = heap.at(-1) - heap[1];
  console.log({
    ...events,
    up: [up.sent, up.arrived, up.acknowledged],
    down: [down.sent, down.arrived, down.acknowledged],
    growth,
  });
  expect([up.problems, down.problems, rig.errors]).toEqual([[], [], []]);
  expect(Math.min(...Object.values(events))).toBeGreaterThan(COUNT / 500);
  // The rest were in a queue when its end lost power, and nobody was told that they had arrived.
  expect(up.acknowledged + down.acknowledged).toBeGreaterThan(COUNT * 0.9);
  expect(growth).toBeLessThan(1_000_000);
});
