// `sensorseal sim --ui`, in Chromium.
import { createDecipheriv, hkdfSync } from "node:crypto";
import { afterAll, expect, test } from "vitest";
import { scratch } from "../support/scratch.js";
import { BROWSER, closeBrowser, openPage, press, rowsOf, sendCommand, shows, startUi } from "./browser.js";
import { compiler, describeWith, testWith } from "../support/needs.js";

const KEY = "231d39c1d7cc1ab1aee224cd096db932";
const ADDRESS = "5448e68f80a5";
const bytes = (hex) => Buffer.from(hex, "hex");

/** Opens a packet with node:crypto, from its fields as the page shows them. */
function plaintextOf({ header, ciphertext, counter, tag }) {
  const [key, nonce] =
    header.length === 2
      ? [bytes(KEY), ADDRESS + "d2fc" + header + counter]
      : [Buffer.from(hkdfSync("sha256", bytes(KEY), "", "sensorseal 1 uplink", 16)), header + counter];
  const decipher = createDecipheriv("aes-128-ccm", key, bytes(nonce), { authTagLength: tag.length / 2 });
  return Buffer.concat([decipher.setAuthTag(bytes(tag)).update(bytes(ciphertext)), decipher.final()]);
}

async function watch(words, options) {
  const run = await startUi(["--key", KEY, "--address", ADDRESS, ...words], options);
  const page = await openPage(run.address);
  await shows(page, "#tally", /^([2-9]|\d\d+) accepted/);
  return { run, page };
}

async function rowWith(page, remark) {
  await shows(page, ".remark", remark);
  return (await rowsOf(page)).find((row) => row.remark?.includes(remark));
}

async function breakIt(page) {
  await press(page, "Pause");
  await shows(page, "#status", "Paused.");
  const [latest, previous] = (await rowsOf(page)).filter((row) => row.status === "ok");
  expect(latest.verdict).toBe("✓ accepted");
  expect(bytes(latest.fields.counter).readUInt32LE()).toBe(latest.counter);

  await press(page, "Replay a packet");
  expect(await rowWith(page, "You replayed")).toMatchObject({ verdict: "✕ replay", fields: previous.fields });
  await shows(page, "#outcome", "Verdict: replay");

  await press(page, "Flip a bit");
  const flipped = await rowWith(page, "You flipped");
  expect(flipped).toMatchObject({ verdict: "✕ forged", content: expect.stringContaining("the tag does not match") });
  const [before, after] = [latest, flipped].map((row) => bytes(Object.values(row.fields).join("")));
  const [, bit, at] = /bit (\d) of byte (\d+)/.exec(flipped.remark);
  expect([...after]).toEqual([...before].with(+at, before[at] ^ (1 << bit)));
  expect(parseInt(flipped.marked, 16)).toBe(after[at]);

  await press(page, "Cut the power");
  await shows(page, "#outcome", "You cut the power");
  await press(page, "Resume");
  const rebooted = await rowWith(page, "First since the power cut");
  expect(rebooted.status).toBe("ok");
  expect(rebooted.counter).toBeGreaterThan(latest.counter + 1);
  return latest;
}

afterAll(closeBrowser);

describeWith(BROWSER)("the simulator's page", () => {
  test.each([
    ["PUCKJS", "advert", "Espruino's 2,630 variables"],
    ["PUCKJS", "ble-uart", "Espruino's 2,630 variables"],
    ["KALUMA_PICO", "uart", "JerryScript's heap"],
  ])("%s over %s survives a power cut, and refuses a replay and a flipped bit", async (board, transport, unseen) => {
    const { page } = await watch(["--board", board, "--transport", transport]);
    const { fields, content } = await breakIt(page);
    const plaintext = plaintextOf(fields);
    expect(content).toContain(`temperature ${plaintext.readInt16LE(plaintext.length - 2) / 100} °C`);
    await shows(page, ".gauge", new RegExp(`RAM in buffers[1-9].*cannot count ${unseen}`));
    await shows(page, ".gauge", /Flash[1-9][\d,]+ of/);

    expect(await page.locator("#commands").isVisible()).toBe(transport !== "advert");
    if (transport === "advert") return;
    await sendCommand(page, "<b>hello</b>");
    await shows(page, "#command-outcome", "Command 1 was acknowledged.");
    await shows(page, ".content", "text “<b>hello</b>”");
  });

  testWith(compiler("avr"))("so does an emulated Uno", async () => {
    const { page } = await watch(["--board", "UNO"]);
    const { fields, content } = await breakIt(page);
    expect(content).toContain(`voltage ${plaintextOf(fields).readUInt16LE(4) / 1000} V`);
    expect(await page.locator(".gauge h3").allTextContents()).toEqual(["Flash", "EEPROM", "Static RAM"]);
    expect(await page.locator("#commands").isVisible()).toBe(false);
    await page.getByLabel("Packet loss").fill("50");
    await shows(page, ".remark", "missed before this one");
  });

  test("a user's app: its charts, text, log and leak, by keyboard, at phone width and in the dark", async () => {
    const cwd = scratch({
      "app.ts": `import { startBeacon } from "sensorseal/firmware";
        import { bthome } from "sensorseal/transport";
        console.log("<i>booted</i>");
        const leak: Uint8Array[] = [];
        const humidity = () => (leak.length < 30 && leak.push(new Uint8Array(1000))) || 50.55;
        startBeacon({ seconds: 5, read: () => [bthome.humidity(humidity()), bthome.text("<i>x</i>")] });`,
    });
    const { run, page } = await watch(["app.ts"], { cwd });
    await shows(page, ".content", "text <i>x</i>");
    await shows(page, ".gauge", /RAM in buffers3[12],\d+ of/);
    await shows(page, "#log", "<i>booted</i>");
    expect(await page.locator("i").count()).toBe(0);
    expect(await page.locator("figcaption span").allTextContents()).toEqual(["humidity", "nonce counter"]);

    for (const key of ["Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
    await shows(page, "#outcome", "Verdict: replay");
    for (const key of ["Tab", "Tab", "Tab", ...Array(6).fill("PageUp")]) await page.keyboard.press(key);
    await shows(page, "#loss-text", /^(59|60)%$/);
    await shows(page, ".remark", "missed before this one");

    await press(page, "Pause");
    await shows(page, "#status", "Paused.");
    const before = await rowsOf(page);
    await page.reload();
    await shows(page, "#loss-text", /^(59|60)%$/);
    expect(await rowsOf(page)).toEqual(before);

    const drawnIn = (colour) =>
      page.getByRole("img", { name: "humidity" }).evaluate((chart, colour) => {
        const canvas = chart.querySelector("canvas");
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.join().includes(colour);
      }, colour);
    await expect.poll(() => drawnIn("11,92,173"), { timeout: 30_000 }).toBe(true);
    await page.emulateMedia({ colorScheme: "dark" });
    await expect.poll(() => drawnIn("125,185,247"), { timeout: 30_000 }).toBe(true);
    await page.setViewportSize({ width: 320, height: 640 });
    await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth), { timeout: 30_000 }).toBe(320);

    run.child.kill("SIGINT");
    expect((await run.ended).code).toBe(0);
    await shows(page, "#status", "The simulator does not answer.");
  });
});
