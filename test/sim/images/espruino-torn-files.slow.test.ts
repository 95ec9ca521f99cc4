// The power fails in the header of a new counter file, under the RP2040 image's own Storage code. That programs a whole
// header at once, so any of its bits may be left undone.
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { buildFirmware } from "../../../host/index.js";
import { counterFile, keyFiles } from "../../../host/toolchain/provision.js";
import { framesIn } from "../../firmware/native/frames.js";
import { KEYS } from "../../support/firmware.js";
import { image } from "../../support/images.js";
import { describeWith } from "../../support/needs.js";
import { ask, load, picoWith } from "../../support/pico.js";

/** A header has three bytes of size, one of flags, and the name, which zeros fill up. */
const [FLAGS, NAME, PADDING, HEADER] = [3, 4, 20, 32];
/** A counter file of this size has four slots. */
const FILE = 32;
/** Long enough for a steady supply, and so for a new file. */
const LIFE = 6000;

/** The counters of a boot, and the faults that it reports. */
async function live(pico) {
  let wire = "";
  pico.uart.onData((bytes) => (wire += Buffer.from(bytes).toString("latin1")));
  pico.powerOn({ usb: false });
  pico.clock.advance(LIFE);
  pico.powerOff();
  await nextTurn();
  const frames = framesIn(Buffer.from(wire, "latin1"), KEYS.uplinkKey);
  return { counters: [...new Set(frames.map(({ counter }) => counter))], faults: wire.match(/(?<=sensorseal: ).*/g) };
}

/** The flash as a new file's header has just been written, where that lies, and the last counter before it. */
async function writeHeader() {
  const firmware = await buildFirmware({ board: "RP2040_PICO" });
  const pico = picoWith("espruino-rp2040");
  load(pico, firmware, { ...keyFiles(firmware, KEYS), ...counterFile(100, FILE) });
  for (let boot = 0; boot < 2; boot++) await live(pico);
  const states = [];
  pico.onFlashWrite = () => states.push(Buffer.from(pico.flash));
  const [used] = (await live(pico)).counters;
  // The first write is the boot's lease.
  const [before, flash] = states;
  const start = flash.findIndex((byte, at) => byte !== before[at]);
  expect(flash.toString("latin1", start + NAME, start + NAME + 8)).toMatch(/^\w{4}\.ssc$/);
  return { flash, start, used };
}

let writing;

/** `leaveUndone` sets bits of the header. It also gets the bytes of flash that follow. */
async function tornPico(leaveUndone) {
  const { flash, start, used } = await (writing ??= writeHeader());
  const pico = picoWith("espruino-rp2040", { flash });
  leaveUndone(Buffer.from(pico.flash.buffer, start, HEADER), flash.length - start - HEADER);
  return { pico, used };
}

describeWith(image("espruino-rp2040"))("Espruino's RP2040 image, after a cut in a new counter file's header,", () => {
  test.for([
    ["a size past the end of Storage", 2, 0xff],
    ["a size that is too large", 1, 0x10],
    ["flags that no file has", FLAGS, 1],
    ["another name", NAME + 3, 0x0b],
    ["a name that is listed and cannot be read", PADDING, 0xff],
  ])("goes on with higher counters when that leaves %s", async ([, at, bits]) => {
    const { pico, used } = await tornPico((header) => (header[at] |= bits));
    // One boot more than the old file has slots for.
    const boots = [await live(pico), await live(pico), await live(pico)];
    const counters = [used, ...boots.flatMap(({ counters }) => counters)];
    expect(counters).toEqual([...new Set(counters)].sort((a, b) => a - b));
    expect(boots.at(-1)).toEqual({ counters: [expect.any(Number)], faults: null });
  });

  test("says counter-full when that leaves no room, until Storage is erased", async () => {
    const { pico } = await tornPico((header, room) => {
      header.writeUIntLE(((room - FILE) & (-2 * FILE)) | FILE, 0, 3);
      header[PADDING] = 0xff;
    });
    for (let boot = 0; boot < 2; boot++) await live(pico);
    expect(await live(pico)).toEqual({ counters: [], faults: expect.arrayContaining(["counter-full"]) });
    expect(ask(pico, 'require("Storage").eraseAll(),require("Storage").getFree()')).toBe(256 * 1024);
  });
});
