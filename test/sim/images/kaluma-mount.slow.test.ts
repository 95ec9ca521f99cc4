// Kaluma mounts littlefs with `metadata_max` unset. These run the real image, and change its memory only by JavaScript.
import { execFileSync } from "node:child_process";
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { buildFirmware, provision } from "../../../host/index.js";
import { currentKeys } from "../../../host/keys/device.js";
import { WRITABLE_FS } from "../../../host/toolchain/flash/kaluma-mount.js";
import { evaluate, exchange, openConsole } from "../../../sim/images/console.js";
import { createRandom } from "../../../sim/random.js";
import { emulatedDesk } from "../../support/emulated-desk.js";
import { KEYS } from "../../support/firmware.js";
import { image, imageFile } from "../../support/images.js";
import { journeyAt } from "../../support/journey.js";
import { firstFrame, flashOnDesk } from "../../support/kaluma.js";
import { describeWith, tool } from "../../support/needs.js";
import { load, picoWith } from "../../support/pico.js";

/** Where `Flash` counts from, and places in Kaluma's `vfs_lfs_root_t` and `vfs_lfs_handle_t`. */
const [FLASH_AT, LAST_HANDLE_AT, METADATA_MAX_AT] = [0x100fc000, 8, 200];
let root;

/** The field of the newest mount. Kaluma's `Flash` checks no bounds, so it can read RAM. */
function metadataMax(pico) {
  root ??= /^(\w+) \w vfs_lfs_root$/m.exec(execFileSync("arm-none-eabi-nm", [imageFile("kaluma-rp2040.elf")]))[1];
  const peek = `at=>{var word=new Uint32Array(1);new(require("flash").Flash)().read(0,word,at-${FLASH_AT});return word[0]}`;
  return evaluate(pico, `(peek=>peek(peek(0x${root}+${LAST_HANDLE_AT})+${METADATA_MAX_AT}))(${peek})`);
}

/** As an app may: `atob` keeps its bytes on the C heap, where they stay when they are freed. */
function litter(pico, word, words, count) {
  const bytes = `btoa(new Uint8Array(new Uint32Array(${words}).fill(${word}).buffer))`;
  evaluate(pico, `(text=>(global.litter=Array(${count}).fill(0).map(()=>atob(text)),0))(${bytes})`);
}

const reset = (pico) => exchange(pico, ".reset\r", /soft reset/);

/** Litters and resets until a mount takes this word for its limit. */
async function spoil(pico, word) {
  for (let round = 0; metadataMax(pico) !== word; round++) {
    expect(round, "resets before the heap's contents showed").toBeLessThan(40);
    litter(pico, word, 1 + (round % 4) * 20, 40);
    reset(pico);
    await setImmediate();
  }
}

/** Replaces a file many times, and counts the pages that were programmed past the end of their block. */
const overruns = (fs) =>
  `((fs,flash)=>{var write=flash.write,past=0;
  flash.write=function(block,bytes,at){past+=at>=4096;return write.call(this,block,bytes,at)};
  for(var i=0;i<12;i++){fs.writeFile("/draft",new Uint8Array(250));fs.rename("/draft","/file")}
  flash.write=write;return past})(${fs},require("flash").Flash.prototype)`.replace(/\n */g, "");

function booted(seed) {
  const pico = picoWith("kaluma-rp2040", { seed });
  openConsole(pico);
  return pico;
}

describeWith(image("kaluma-rp2040"), tool("arm-none-eabi-nm"))("Kaluma's mount", { timeout: 1_200_000 }, () => {
  test("lets commits run past their block even after a power-up, and ours does not", () => {
    const pico = booted(1);
    expect(metadataMax(pico)).toBeGreaterThan(4096);
    expect(evaluate(pico, overruns('require("fs")'))).toBeGreaterThan(0);
    expect(evaluate(pico, overruns(WRITABLE_FS))).toBe(0);
  });

  test("fails a write to an empty disk after a reset, and ours does not", async () => {
    const pico = booted(2);
    const write = (fs) =>
      evaluate(pico, `(fs=>(fs.writeFile("/file",Uint8Array.of(7)),fs.readFile("/file")[0]))(${fs})`);
    await spoil(pico, 24);
    // This is what littlefs makes of having no room for a new entry.
    expect(() => write('require("fs")')).toThrow("File name too long");
    expect(write(WRITABLE_FS)).toBe(7);
  });

  test("is replaced by one with no limit, whatever the heap has been through", async () => {
    const [pico, random] = [booted(3), createRandom(3)];
    const upTo = (most) => 1 + Math.floor(random() * most);
    for (let round = 0; round < 24; round++) {
      litter(pico, upTo(5000), upTo(120), upTo(12));
      if (round % 3) reset(pico);
      else exchange(pico, ".load\r", /load\r\n[^]*> /);
      // Some of it is garbage that is not yet collected, and the console's history has lines of every length.
      litter(pico, upTo(5000), upTo(120), upTo(6));
      evaluate(pico, `litter="${"x".repeat(upTo(500))}".length`);
      evaluate(pico, `!${WRITABLE_FS}`);
      expect(metadataMax(pico)).toBe(0);
      await setImmediate();
    }
  });

  test("harms neither a flash nor the app that it starts, on a heap full of small numbers", async () => {
    const pico = booted(4);
    const desk = await emulatedDesk(pico);
    const firmware = await buildFirmware({ board: "KALUMA_PICO" });
    const owner = journeyAt(desk);
    await owner.keygen();
    await spoil(pico, 24);

    // Before each restart, the heap is littered again.
    const { write } = pico.console;
    const spoiler = `global.litter=Array(60).fill(btoa(new Uint8Array(new Uint32Array(30).fill(24).buffer))).map(t=>atob(t)),0\r`;
    pico.console.write = (bytes) => write(/^\.(reset|load)/.test(bytes) ? Buffer.from(spoiler + bytes) : bytes);
    const heard = firstFrame(pico, currentKeys(owner.entry()));
    await flashOnDesk(desk, firmware);
    expect([heard().counter, metadataMax(pico)]).toEqual([101, 0]);
  });

  test("is replaced by the firmware itself, where that was sent by other means", async () => {
    const pico = booted(5);
    const firmware = await buildFirmware({ board: "KALUMA_PICO" });
    load(pico, { ...firmware }, provision(firmware, KEYS));
    openConsole(pico);
    await spoil(pico, 24);
    const heard = firstFrame(pico, KEYS);
    exchange(pico, ".load\r", /load\r\n[^]*> /);
    expect([heard().counter, metadataMax(pico)]).toEqual([101 + 1024, 0]);
  });
});
