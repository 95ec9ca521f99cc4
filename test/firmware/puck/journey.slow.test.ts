// An owner's commands against the Puck.js image, through the real Espruino CLI and the board's Bluetooth console.
import { expect, test } from "vitest";
import { cli } from "../../support/cli.js";
import { journeyAt } from "../../support/journey.js";
import { describeWith } from "../../support/needs.js";
import { bootHoldingButton, PUCK, PUCK_RELEASE, puckImage, realPuck } from "../../support/puck.js";
import { puckDesk } from "./desk.js";

/** The Espruino CLI sends 380 bytes a second, in real time. Each command has its own limit. */
const PATIENT = { timeout: 0 };

async function setUp(image) {
  const puck = realPuck({ image });
  const desk = await puckDesk(puck);
  const owner = journeyAt(desk);
  await owner.keygen();

  /** What `decode` makes of the sealed adverts of the next stretch of time. */
  async function heard(seconds) {
    const before = puck.reports("advert").length;
    puck.advance(seconds * 1000);
    const adverts = new Set(
      puck
        .reports("advert")
        .slice(before)
        .map(({ data }) => data),
    );
    const input = [...adverts].flatMap((data) => (data.includes("16d2fc") ? `${puck.address} ${data}\n` : [])).join("");
    return (await cli(["decode", "--keyring", "keyring.json", "--json"], { cwd: desk.cwd, input })).lines;
  }
  return { puck, owner, heard };
}

describeWith(puckImage(PUCK_RELEASE))("the released Puck.js image", () => {
  test("is flashed as a beacon, locks, lets its owner back in, and is flashed as a link", PATIENT, async () => {
    const { puck, owner, heard } = await setUp(PUCK_RELEASE);
    await owner.flash();
    const adverts = await heard(70);
    expect(adverts.map(({ status }) => status)).toEqual(["ok", "ok", "ok"]);
    expect(adverts[2].readings).toMatchObject([{ name: "battery" }, { name: "temperature", value: 21.5 }]);
    expect(puck.connectable()).toBe(false);

    bootHoldingButton(puck, 1000);
    const { kept } = await owner.flash("--transport", "ble-uart");
    expect(kept).toBeGreaterThan(adverts[2].counter);

    // For half a second after `flash` the port is still the console, whose echo a listener rightly calls noise.
    puck.advance(2000);
    const [first] = await owner.listen();
    expect(first.counter).toBeGreaterThanOrEqual(kept);
    expect(first.readings).toMatchObject([{ name: "temperature", value: 21.5 }]);
    await owner.rotate();
    puck.powerOn();
    await owner.echo(100);
  });
});

describeWith(puckImage(PUCK))("the Puck.js image", () => {
  test("is flashed as a beacon, and locks", PATIENT, async () => {
    const { puck, owner, heard } = await setUp(PUCK);
    await owner.flash();
    expect(await heard(10)).toMatchObject([{ status: "ok" }]);
    expect(puck.connectable()).toBe(false);
  });
});
