import { describe, expect, test } from "vitest";
import { transferImage } from "../../../host/toolchain/update/transfer.js";
import { PowerCut } from "../../../sim/flash.js";
import { deframer } from "../../../src/transport/link/framing.js";
import { FULL_RUN, SLOW, testWith } from "../../support/needs.js";
import { openAdvert } from "../../support/oracle.js";
import {
  beaconSending,
  centralOf,
  firmwareWith,
  hostOn,
  linkSending,
  programOf,
  settle,
  signed,
  updatableBoard,
  variant,
} from "../../support/update.js";
import { bareBoard, imageOf, SLOT } from "./rig.js";

function unlessCut(error) {
  if (!(error instanceof PowerCut)) throw error;
}

describe("the loader's source, with the power cut at each byte of an update", () => {
  /** Version 2 runs, and version 1 lies confirmed in the slot that is to be erased: it must never come back. */
  async function twiceUpdated() {
    const board = bareBoard();
    board.boot();
    await transferImage(imageOf(2), board.transfer());
    return board.flash.bytes;
  }

  const [old, next] = [imageOf(2), imageOf(3, 1200)];

  async function cutAt(start, bytes, passes) {
    const board = bareBoard(bytes, start);
    board.boot();
    board.fuse.remaining = bytes;
    const ending = await transferImage(next, board.transfer(passes)).catch((error) => error);
    if (board.powered) {
      expect(passes ? ending.replaced : ending.message).toEqual(passes ? 2 : expect.stringContaining("back on 2"));
      return "uncut";
    }
    unlessCut(ending);
    board.boot();
    if (board.chosen.onTrial_) board.endTrial(passes);
    const runs = [old, ...(passes ? [next] : [])].find(({ image }) => image.code === board.code)?.image.version;
    if (!runs) throw new Error(`after a cut at byte ${bytes}, it runs ${board.code?.slice(0, 10)}`);
    await transferImage(next, board.transfer());
    if (board.code !== next.image.code) throw new Error(`after a cut at byte ${bytes}, it takes no update`);
    if (new Set(board.nonces).size < board.nonces.length) throw new Error(`a cut at byte ${bytes} repeats a nonce`);
    return runs;
  }

  test.for([
    ["is confirmed", true, [2, 3]],
    ["fails its trial", false, [2]],
  ])("that %s, runs the old program or the new, repeats no nonce, and can go on", async ([, passes, versions]) => {
    const start = await twiceUpdated();
    const written = SLOT + next.image.bytes.length;
    // Until the trial, the two cases are the same.
    const stride = (bytes) => (bytes >= written ? 1 : Math.min(FULL_RUN && passes ? 1 : 97, written - bytes));
    const seen = new Set();
    let bytes = 0;
    for (; !seen.has("uncut"); bytes += stride(bytes)) seen.add(await cutAt(start, bytes, passes));
    expect(seen).toEqual(new Set([...versions, "uncut"]));
    expect(bytes).toBeGreaterThan(written + 16);
  });
});

/** Between the cuts in the bulk of an update. The marks and the leases are cut at every byte. */
const STRIDE = +(process.env.CUT_STRIDE ?? 499);

describe.for([
  ["beacon", beaconSending, "advert", centralOf],
  ["link", linkSending, "uart", (board) => board.uart],
])("a built %s on a simulated Puck.js, with the power cut during an update", ([, source, transport, streamOf]) => {
  async function cutAt(firmware, next, bytes) {
    const board = updatableBoard(firmware, { seed: bytes });
    const sealed = new Map();
    let advertised;
    function record(nonce, packet) {
      const [key, text] = [nonce, packet].map((part) => Buffer.from(part).toString("hex"));
      if ((sealed.get(key) ?? text) !== text) throw new Error(`a cut at byte ${bytes} repeats the nonce ${key}`);
      sealed.set(key, text);
    }
    board.onAdvert((advert) => advert[4] === 0x16 && record(advert.subarray(-8, -4), (advertised = advert)));
    const take = deframer(
      (frame) => record(frame.subarray(0, 8), frame),
      () => undefined,
    );
    const stream = streamOf(board);
    const tapped = { write: stream.write, onData: (listener) => stream.onData((data) => (take(data), listener(data))) };

    board.powerOn();
    board.cutPowerAfter(bytes);
    let host = hostOn(tapped, board.clock, { seconds: 20 });
    await settle(
      board.clock,
      host.update(next).catch(() => undefined),
      () => !board.powered,
    );
    if (board.powered) return "uncut";
    host.link.close();
    host = hostOn(tapped, board.clock);
    advertised = undefined;
    board.powerOn();
    board.clock.advance(3000);
    expect(board.consoleOpen).toBe(false);
    const objects = advertised ? openAdvert(advertised).objects : host.messages[0]?.slice(6);
    expect(["3e4d000000", "3e4e000000"], `after a cut at byte ${bytes}`).toContain(objects);
    return objects;
  }

  testWith(SLOW)(
    "sends the old program's readings or the new one's, and repeats no nonce",
    { timeout: 0 },
    async () => {
      const program = await programOf(source(77), { transport });
      const firmware = await firmwareWith(program);
      const next = signed(variant(program, 78), 2);
      const end = SLOT + next.image.bytes.length - 2;
      const seen = new Set();
      for (let bytes = 0; !seen.has("uncut"); bytes += bytes >= end ? 1 : Math.min(STRIDE, end - bytes)) {
        seen.add(await cutAt(firmware, next, bytes));
      }
      expect(seen.size).toBe(3);
    },
  );
});
