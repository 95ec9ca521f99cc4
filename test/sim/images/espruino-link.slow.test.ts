// Our firmware at work on Espruino's RP2040 image, all on emulated time.
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { buildFirmware, provision } from "../../../host/index.js";
import { counterFile, keyFiles } from "../../../host/toolchain/provision.js";
import { createRandom } from "../../../sim/random.js";
import { emulatedDesk } from "../../support/emulated-desk.js";
import { KEYS } from "../../support/firmware.js";
import { image } from "../../support/images.js";
import { journeyAt, shedKeyring } from "../../support/journey.js";
import { describeWith } from "../../support/needs.js";
import { ask, load, picoWith } from "../../support/pico.js";

/** The ready firmware on a Pico that is still off, and its owner. */
async function shed(options, filesFor = (firmware) => provision(firmware, KEYS)) {
  const firmware = await buildFirmware({ board: "RP2040_PICO", ...options });
  const pico = picoWith("espruino-rp2040");
  load(pico, firmware, filesFor(firmware));
  pico.uart.baud = 9600;
  return { pico, owner: journeyAt(await emulatedDesk(pico, shedKeyring())) };
}

/** The counter of each frame on a wire, by docs/link-format.md. One that the power cut short counts too. */
function countersIn(wire) {
  const frames = wire
    .split("\x7e")
    .map((frame) => frame.replace(/\x7d(.)/gs, (_, byte) => String.fromCharCode(byte.charCodeAt(0) ^ 0x20)));
  const sealed = frames.filter((frame) => frame.length >= 8 && !frame.startsWith("sensorseal:"));
  return sealed.map((frame) => Buffer.from(frame, "latin1").readUInt32LE(4));
}

describeWith(image("espruino-rp2040"))("Espruino's RP2040 image", () => {
  test("takes commands of 1,024 bytes one after another, and sends them back", async () => {
    const { pico, owner } = await shed();
    pico.powerOn();
    await owner.echo(1024, 1);
    await owner.echo(1024, 2);
  });

  test.for(["thumb", "fast", "portable"])("takes a new key on the %s back end, and keeps it", async (backend) => {
    const { pico, owner } = await shed({ backend });
    pico.powerOn();
    await owner.rotate();
    pico.powerOff();
    pico.powerOn();
    expect(await owner.listen()).toMatchObject([{ name: "shed", readings: [{ name: "temperature" }] }]);
  });

  test("loses bytes that come while JavaScript runs, as the board does", () => {
    const pico = picoWith("espruino-rp2040");
    ask(pico, 'global.heard="",Serial1.setup(9600),Serial1.on("data",function(data){heard+=data})');
    ask(pico, "setTimeout(function(){for(var end=getTime()+0.2;getTime()<end;);},1)");
    pico.clock.advance(20);
    pico.uart.write(Buffer.alloc(100, "x"));
    expect([ask(pico, "heard.length"), pico.uart.overruns]).toEqual([32, 68]);
  });

  test("with --open-console has a link on a battery, and a console on USB", async () => {
    const { pico, owner } = await shed({ openConsole: true });
    pico.powerOn({ usb: false });
    await owner.echo(20);
    pico.powerOff();
    expect(ask(pico, "E.getConsole()")).toBe("USB");
  });

  test.for([1, 2])("repeats no counter, whichever flash writes are torn (seed %i)", async (seed) => {
    // A file with room for few leases is soon replaced, so those writes are torn too.
    const { pico } = await shed({}, (firmware) => ({ ...keyFiles(firmware, KEYS), ...counterFile(100, 48) }));
    const random = createRandom(seed);
    const boots = [];
    let torn = 0;
    for (let boot = 0; boot < 12; boot++) {
      let wire = "";
      let writesLeft = boot % 2 ? Math.floor(random() * 4) : Infinity;
      pico.uart.onData((bytes) => (wire += Buffer.from(bytes).toString("latin1")));
      pico.onFlashWrite = () => void (writesLeft-- || (torn++, pico.powerOff()));
      pico.powerOn({ usb: false });
      pico.clock.advance(boot % 2 ? 6000 : 1000);
      pico.powerOff();
      // A long stretch with no turn of the event loop would cut the worker off from Vitest.
      await nextTurn();
      boots.push([...new Set(countersIn(wire))]);
    }
    const counters = boots.flat();
    expect(counters).toEqual([...new Set(counters)].sort((a, b) => a - b));
    expect(torn).toBeGreaterThanOrEqual(2);
    expect(counters.length).toBeGreaterThanOrEqual(6);
  });
});
