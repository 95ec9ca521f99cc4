// The loader's own source on the simulator's flash and Storage, with no sandbox, so that a boot takes microseconds.
import { crc32 } from "node:zlib";
import { createReceiver } from "../../../firmware/update/receiver.js";
import { chooseSlot, setMark } from "../../../firmware/update/slots.js";
import { findBoard } from "../../../host/toolchain/boards.js";
import { slotsFileFor } from "../../../host/toolchain/update/firmware.js";
import { counterFile } from "../../../host/toolchain/provision.js";
import { checkAtPowerOn, createStorage } from "../../../sim/espruino/storage.js";
import { createFlash, createFuse, PowerCut } from "../../../sim/flash.js";
import { createRandom } from "../../../sim/random.js";
import { createCounter } from "../../../src/transport/counter.js";
import { nodeVerifies, signed, SIGNER } from "../../support/update.js";

export const [SLOT, FIRST_SLOT] = [8192, 4096];

/** An image whose code says which version it is. */
export const imageOf = (version, length = 700, key = SIGNER, transport = "advert") =>
  signed({ board: findBoard("PUCKJS"), transport, code: `${version};`.padEnd(length, "abcdefg") }, version, key);

export const request = (kind, offset = 0, data = []) => Uint8Array.of(kind, offset, offset >> 8, offset >> 16, ...data);

const verdicts = new Map();

/** Remembers what node:crypto says of the very same bytes. */
function verify_(...parts) {
  const input = Buffer.concat(parts).toString("latin1");
  if (!verdicts.has(input)) verdicts.set(input, nodeVerifies(...parts));
  return verdicts.get(input);
}

const INSTALLED = { "ss.app": slotsFileFor(imageOf(1).image, SIGNER), ...counterFile(100) };

/** A board that runs version 1, or else starts from a copy of another's flash. */
export function bareBoard(seed = 1, bytes = undefined) {
  const board = { powered: true, nonces: [] };
  const fuse = createFuse(() => (board.powered = false));
  const flash = createFlash(40960, 4096, fuse, createRandom(seed));
  const storage = createStorage(flash);
  if (bytes) flash.bytes.set(bytes);
  else for (const [name, content] of Object.entries(INSTALLED)) storage.write(name, content);
  fuse.written = 0;

  const powered =
    (action) =>
    (...values) => {
      if (!board.powered) throw new PowerCut();
      return action(...values);
    };
  const file = {
    read_: () => flash.bytes.subarray(32, FIRST_SLOT + 2 * SLOT),
    write_: powered((data, offset) => storage.write("ss.app", data, offset)),
    erase_: powered((offset, length) => {
      for (let at = 0; at < length; at += 4096) flash.erase(32 + offset + at);
      return true;
    }),
    verify_,
    checksum_: crc32,
  };
  const store = {
    ...storage,
    read: (name) => new Uint8Array(Buffer.from(storage.read(name), "latin1")),
    write: powered(storage.write),
  };
  let receive, next, restarting;

  function boot() {
    [board.powered, restarting] = [true, false];
    checkAtPowerOn(flash);
    const chosen = chooseSlot(file);
    const image = chosen.slot_ && flash.bytes.subarray(32 + chosen.slot_ + 32);
    board.chosen = chosen;
    board.code = image && image.toString("latin1", 36, 36 + image.readUInt32LE(32));
    receive = createReceiver(file, chosen, () => (restarting = true));
    next = createCounter(store);
    board.nonces.push(next());
  }

  function endTrial(passes) {
    if (passes) setMark(file, board.chosen.slot_ + 8);
    if (board.powered) boot();
  }

  function answer(bytes) {
    board.nonces.push(next());
    const given = receive(bytes);
    if (!board.powered) throw new PowerCut();
    return given;
  }

  /** For `transferImage`. Time passes in its pauses. */
  const transfer = (passes = true) => ({
    ask: async (bytes) => answer(bytes),
    pause: async () => (restarting ? boot() : board.chosen.onTrial_ && endTrial(passes)),
    onProgress() {},
    onTrial() {},
  });

  return Object.assign(board, { flash, fuse, boot, endTrial, answer, transfer });
}
