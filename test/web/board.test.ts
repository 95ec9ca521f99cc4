// The page as a file, in Chromium, with its device APIs bridged to a simulated board.
import { hkdfSync } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { createBoard } from "../../sim/index.js";
import { buildFirmware } from "../../host/toolchain/bundler/firmware.js";
import { listenOnLoopback } from "../../host/lab/page/server.js";
import { provision } from "../../host/toolchain/provision.js";
import { deriveKeys } from "../../host/keys/derive.js";
import { scratch } from "../support/scratch.js";
import { bridge } from "./bridge.js";
import { BROWSER, closeBrowser, openPage, PAGE_FILE, press, rowsOf, sendCommand, shows } from "./browser.js";
import { describeWith } from "../support/needs.js";

const SECRET = Buffer.from("231d39c1d7cc1ab1aee224cd096db932", "hex");
const MARKUP = "<img src=x onerror=alert(1)>";
const BUTTONS = { uart: "Connect by serial", "ble-uart": "Connect by Bluetooth" };
const derived = (label) => Buffer.from(hkdfSync("sha256", SECRET, "", `sensorseal 1 ${label}`, 16));
const readyFirmware = {};

/** The board's time moves just enough to carry bytes, so it reads its sensor at boot and when a test says. */
async function setUp(transport, { app, name = "Puck.js 0001" } = {}) {
  const build = () => buildFirmware({ board: "PUCKJS", transport, app });
  const firmware = await (app ? build() : (readyFirmware[transport] ??= build()));
  const board = createBoard({ firmware, files: provision(firmware, deriveKeys(SECRET, 0xabcdef, 5)) });
  const ticking = setInterval(() => board.clock.advance(1), 10);
  onTestFinished(() => clearInterval(ticking));
  board.powerOn();
  board.ble.connect();
  board.clock.advance(1);
  let wire;
  const prepare = async (page) => (wire = await bridge(page, transport === "uart" ? board.uart : board.ble, name));
  const page = await openPage(PAGE_FILE.href, { prepare });
  async function connect(secret = SECRET.toString("hex")) {
    board.clock.advance(300);
    await page.getByLabel("Device secret").fill(secret);
    await press(page, BUTTONS[transport]);
  }
  return { board, page, wire, connect };
}

async function savedCsv(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Save CSV")]);
  expect(download.suggestedFilename()).toMatch(/^sensorseal-[\dT-]+\.csv$/);
  return readFileSync(await download.path(), "utf8");
}

const wouldWarn = (page) => page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));

afterAll(closeBrowser);

describeWith(BROWSER)("the page with a board", () => {
  test.each(["uart", "ble-uart"])("over %s it shows readings, sends commands and saves CSV", async (transport) => {
    const { board, page, wire, connect } = await setUp(transport);
    await connect();
    await shows(page, "figcaption", "21.5 °C");

    board.sensors.temperature = -3.25;
    await sendCommand(page, "read");
    await shows(page, "#command-outcome", "Command 1 was acknowledged.");
    await shows(page, ".content", "temperature -3.25 °C");
    await sendCommand(page, "00 03 0a 0d 11 13 7e b6 fe ff", "hex");
    await shows(page, ".content", "data 00030a0d11137eb6feff");
    await sendCommand(page, "é".repeat(512));
    await shows(page, ".content", `text “${"é".repeat(512)}”`);

    expect(await wouldWarn(page)).toBe(true);
    expect((await savedCsv(page)).replace(/\d{4}-[\dT:.-]+Z,abcdef,\d+,/g, "").split("\r\n")).toEqual([
      "time,sender,counter,reading,value,unit",
      "temperature,21.5,°C",
      "temperature,-3.25,°C",
      "data,00030a0d11137eb6feff,",
      `data,${"c3a9".repeat(512)},`,
      "",
    ]);
    expect(await wouldWarn(page)).toBe(false);

    for (const key of [SECRET, derived("uplink"), derived("downlink")]) {
      expect(Buffer.from(wire.written).includes(key)).toBe(false);
      expect(await page.content()).not.toContain(key.toString("hex"));
    }
    expect(await page.evaluate(() => [localStorage.length, sessionStorage.length, location.search])).toEqual([
      0,
      0,
      "",
    ]);
  });

  test.each(["uart", "ble-uart"])("over %s it connects again, and records each message once", async (transport) => {
    const { board, page, wire, connect } = await setUp(transport);
    await connect();
    await shows(page, ".content", "21.5 °C");
    await press(page, "Disconnect");
    await shows(page, "#status", "Disconnected");
    expect(await page.evaluate(() => device.baudRate ?? device.connected ?? false)).toBe(false);

    await connect();
    await sendCommand(page, "up");
    await shows(page, ".content", "text “up”");
    await expect.poll(() => Date.now() - wire.lastWrite, { timeout: 60_000 }).toBeGreaterThan(500);

    // From here the board hears no acknowledgement, and then the connection breaks under a command.
    board.sensors.temperature = 30;
    wire.deaf = true;
    board.clock.advance(30_000 - board.clock.now);
    await shows(page, ".content", "30 °C");
    await sendCommand(page, "lost");
    await page.evaluate(() => device.drop());
    await shows(page, "#command-outcome", "was not acknowledged: it ran once or not at all");
    wire.deaf = false;
    await connect();
    await sendCommand(page, "again");
    await shows(page, ".content", "text “again”");
    expect((await savedCsv(page)).match(/temperature,30,/g)).toHaveLength(1);
  });

  test("it carries on through line noise and a power cut, at the chosen speed", async () => {
    const { board, page, connect } = await setUp("uart");
    await page.getByLabel("Serial speed").selectOption("115200");
    await connect(`base64:${SECRET.toString("base64url")}`);
    await shows(page, ".content", "21.5 °C");
    await page.evaluate(() => device.glitch());
    board.powerOff();
    board.sensors.temperature = 7;
    board.powerOn();
    await shows(page, ".content", "temperature 7 °C");
    expect(await page.evaluate(() => device.baudRate)).toBe(115200);
  });

  test("a device's name and text readings stay text, on the page and in the CSV", async () => {
    const folder = scratch({
      "app.ts": `import { startLink } from "sensorseal/firmware";
        import { bthome } from "sensorseal/transport";
        startLink({ read: () => [bthome.text("${MARKUP}"), bthome.text("=1+1")] });`,
    });
    const { page, connect } = await setUp("ble-uart", { app: join(folder, "app.ts"), name: MARKUP });
    await connect();
    await shows(page, ".content", `text_1 ${MARKUP}, text_2 =1+1`);
    await shows(page, "#status", `Connected to ${MARKUP}.`);
    expect(await page.locator("img").count()).toBe(0);
    expect(await savedCsv(page)).toContain(",text_2,'=1+1,");
  });

  test("each mistake is named, and the board keeps its reading until the right secret comes", async () => {
    const { page, connect } = await setUp("uart");
    const tries = [
      ["", "Paste the device secret first."],
      ["correct horse battery", "never a passphrase"],
      [SECRET.toString("hex").slice(2), "This key is 15 bytes"],
    ];
    for (const [secret, problem] of tries) {
      await connect(secret);
      await shows(page, "#problem", problem);
    }
    for (const [refuse, problem] of [
      ["choice", "No port selected"],
      ["open", "close any other program"],
    ]) {
      await page.evaluate((refuse) => (device.refuse = refuse), refuse);
      await connect();
      await shows(page, "#problem", problem);
    }
    await press(page, "Connect by Bluetooth");
    await shows(page, "#problem", "flashed with --transport ble-uart");
    await page.evaluate(() => (device.refuse = undefined));

    for (const [command, format, problem] of [
      ["", "text", "Type a command first."],
      ["x".repeat(1025), "text", "at most 1024 bytes, not 1025"],
      ["abc", "hex", "odd number of hex digits"],
      ["read", "text", "Connect a board first."],
    ]) {
      await sendCommand(page, command, format);
      await shows(page, "#command-outcome", problem);
    }

    await connect(derived("bthome").toString("hex"));
    await shows(page, "#problem", "not the bind key");
    expect(new Set((await rowsOf(page)).map((row) => row.status))).toEqual(new Set(["forged"]));
    await press(page, "Disconnect");
    await connect();
    await shows(page, ".content", "21.5 °C");
    expect(await page.locator("#problem").isVisible()).toBe(false);
  });

  test("a silent board gets advice", async () => {
    const { board, page, connect } = await setUp("uart");
    board.powerOff();
    await page.clock.install();
    await connect();
    await shows(page, "#status", "Connected");
    await page.clock.fastForward(10_000);
    await shows(page, "#problem", "has not answered. Check that it runs link firmware");
  });

  test("it works by keyboard alone", async () => {
    const { page } = await setUp("uart");
    const keys = async (...names) => {
      for (const name of names) await page.keyboard.press(name);
    };
    await keys("Tab");
    await page.keyboard.insertText(SECRET.toString("hex"));
    await keys("Tab", "Tab", "Tab", "Enter");
    await shows(page, ".content", "21.5 °C");
    await keys("Tab", "h", "i", "Enter");
    await shows(page, ".content", "text “hi”");
    await keys("Shift+Tab", "Space");
    await shows(page, ":focus", "Connect by serial");
  });

  test("a browser without the device APIs is told so", async () => {
    const prepare = (page) =>
      page.addInitScript(() => ["serial", "bluetooth"].forEach((name) => delete Navigator.prototype[name]));
    const page = await openPage(PAGE_FILE.href, { prepare });
    await shows(page, "#unsupported", "This browser has no Web Bluetooth and no Web Serial.");
    for (const name of Object.values(BUTTONS)) expect(await page.getByRole("button", { name }).isDisabled()).toBe(true);
  });

  test("its policy stops every request, and any script but its own", async () => {
    let requests = 0;
    const server = createServer((_, response) => response.end(String(++requests)));
    const address = await listenOnLoopback(server, 0);
    onTestFinished(() => void server.close());
    const page = await openPage(PAGE_FILE.href);
    const breaches = await page.evaluate(async (address) => {
      const seen = [];
      const all = new Promise((resolve) =>
        addEventListener("securitypolicyviolation", (event) => seen.push(event.effectiveDirective) === 3 && resolve()),
      );
      fetch(address).catch(() => {});
      new Image().src = address;
      document.body.append(Object.assign(document.createElement("script"), { text: "window.ran = true" }));
      await all;
      return seen.sort();
    }, address);
    expect(breaches).toEqual(["connect-src", "img-src", "script-src-elem"]);
    expect(requests).toBe(0);
    page.removeAllListeners("console").removeAllListeners("request").problems.length = 0;
  });
});
