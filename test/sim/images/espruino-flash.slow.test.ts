// The built CLI and the real Espruino CLI, at the USB console of Espruino's RP2040 image.
import { expect, test } from "vitest";
import { emulatedDesk } from "../../support/emulated-desk.js";
import { image } from "../../support/images.js";
import { journeyAt } from "../../support/journey.js";
import { describeWith } from "../../support/needs.js";
import { ask, picoWith } from "../../support/pico.js";

// The Espruino CLI types 380 bytes a second. Each of its waits has a limit of its own.
describeWith(image("espruino-rp2040"))("a blank RP2040 Espruino", { timeout: 0 }, () => {
  test("passes the self-test", async () => {
    const pico = picoWith("espruino-rp2040");
    pico.powerOn();
    const report = await journeyAt(await emulatedDesk(pico)).selftest();
    expect(report.board).toBe("RP2040_PICO");
    expect(report.groups.map(({ backend }) => backend)).toContain("thumb");
  });

  test("is flashed, runs from a battery, and lets its owner back in by USB", async () => {
    const pico = picoWith("espruino-rp2040");
    expect(ask(pico, "process.env.BOARD")).toBe("ESPR_RP2040_PICO");
    const owner = journeyAt(await emulatedDesk(pico));
    await owner.keygen();
    const { stderr } = await owner.flash();
    expect(stderr).toMatch(/On trial, the app sent: temperature 2[12]\.\d+ °C/);
    expect(stderr).toContain("The console stays on USB");

    pico.powerOff();
    pico.powerOn({ usb: false });
    const before = await owner.listen(2);
    expect(before[0].readings).toMatchObject([{ name: "temperature", value: expect.closeTo(21.5, 0) }]);
    await owner.echo(20);

    pico.powerOff();
    pico.powerOn();
    const { secret } = owner.entry();
    const { kept } = await owner.flash("--no-trial");
    expect(kept).toBeGreaterThan(before[1].counter);
    pico.clock.advance(2000);
    expect([(await owner.listen())[0].counter >= kept, owner.entry().secret]).toEqual([true, secret]);
  });
});
