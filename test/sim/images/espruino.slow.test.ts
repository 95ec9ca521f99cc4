import { expect, test } from "vitest";
import { emulatedDesk } from "../../support/emulated-desk.js";
import { image } from "../../support/images.js";
import { journeyAt } from "../../support/journey.js";
import { describeWith } from "../../support/needs.js";
import { picoWith } from "../../support/pico.js";

describeWith(image("espruino-rp2040"))("Espruino's RP2040 image", () => {
  test("is flashed, sends readings, and takes commands", async () => {
    const pico = picoWith("espruino-rp2040");
    const owner = journeyAt(await emulatedDesk(pico));
    pico.powerOn();
    await owner.keygen();
    await owner.flash();
    const [first] = await owner.listen(2);
    expect(first.readings).toMatchObject([{ name: "temperature", value: expect.closeTo(21.5, 0) }]);
    await owner.echo(20);
  });
});
