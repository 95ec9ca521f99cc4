import { describe, expect, test } from "vitest";
import { createBoard } from "../../sim/index.js";
import { createSession } from "../../host/lab/session.js";
import { receiveFrom } from "../../host/lab/receive.js";
import { buildFirmware, provision } from "../../host/index.js";
import { hex } from "../support/bytes.js";
import { buildApp, KEYS } from "../support/firmware.js";
import { firstOrAll, SLOW, testWith } from "../support/needs.js";

async function start(options) {
  const session = createSession({ firmware: await buildFirmware(options), seed: 1 });
  const results = [];
  const { link } = receiveFrom(session, 1, (result) => results.push(result));
  session.powerOn();
  return { ...session, link, results, accepted: () => results.filter(({ status }) => status === "ok") };
}

describe("the ready link firmware, in the simulator", () => {
  test.for(
    firstOrAll([
      { board: "PUCKJS", transport: "uart" },
      { board: "PUCKJS", transport: "ble-uart" },
      { board: "PUCKJS", transport: "uart", tables: "flash" },
      { board: "BANGLEJS2", transport: "ble-uart" },
      { board: "PICO_R1_3" },
      { board: "RP2040_PICO" },
      { board: "ESP32" },
      { board: "KALUMA_PICO" },
    ]),
  )("%o sends readings, answers a command, echoes a kilobyte, and survives a power cut", async (options) => {
    const { board, clock, cutPower, link, accepted } = await start(options);
    const long = Uint8Array.from({ length: 1024 }, (_, i) => i);
    link.send(Buffer.from("read"));
    link.send(long);
    clock.advance(29_000);
    cutPower(true);
    clock.advance(29_000);
    const temperature = [{ id: 2, name: "temperature", value: expect.closeTo(21.5, -0.5), unit: "°C" }];
    expect(accepted().map(({ readings, data }) => data ?? readings)).toEqual([
      temperature,
      temperature,
      hex(long),
      temperature,
    ]);
    expect([board.consoleOpen, board.log]).toEqual([false, []]);
  });

  test("readings wait out a BLE disconnection, and a full queue is reported", async () => {
    const { board, clock, accepted } = await start({ board: "PUCKJS", transport: "ble-uart" });
    board.ble.disconnect();
    clock.advance(8 * 30_000 + 1);
    expect([accepted(), board.log]).toEqual([[], ["sensorseal: Error: queue-full"]]);
    expect(board.ble.connect()).toBe(true);
    clock.advance(60_000);
    expect(accepted().length).toBeGreaterThanOrEqual(8);
  });

  testWith(SLOW)("a second link is refused, and an nRF52's UART needs its pins", async () => {
    const app = `import { startLink } from "sensorseal/firmware"; import { espruinoSerial } from "sensorseal/hal";
      startLink({ stream: espruinoSerial(Serial1) }).send(new Uint8Array(1)); startLink({});`;
    const firmware = await buildApp(app, { transport: "uart" });
    const board = createBoard({ firmware, files: provision(firmware, KEYS) });
    const heard = [];
    board.uart.onData((bytes) => heard.push(bytes));
    board.powerOn();
    board.clock.advance(5000);
    expect([heard, board.log]).toEqual([[], ["sensorseal: Error: started"]]);
  });

  test.for(
    firstOrAll([
      ["PUCKJS", "uart", "Bluetooth"],
      ["PUCKJS", "ble-uart", "Serial1"],
      ["BANGLEJS2", "ble-uart", "Terminal"],
      ["JOLTJS", "ble-uart", "USB"],
      ["PICO_R1_3", "uart", "USB"],
      ["RP2040_PICO", "uart", "USB"],
      ["ESP32", "uart", "Serial1"],
    ]),
  )("an open console on %s keeps off a %s link, on %s", async ([name, transport, port]) => {
    const { board, clock, link, accepted } = await start({ board: name, transport, openConsole: true });
    link.hello();
    clock.advance(5000);
    expect([board.log, accepted().length, board.evaluate("E.getConsole()")]).toEqual([[], 1, port]);
  });

  testWith(SLOW).for([
    ["espruinoSerial(Serial1, 9600, PINS); startLink({});", "Serial1"],
    ["startLink({ stream: espruinoSerial(Serial1, 9600, PINS) });", "Bluetooth"],
  ])("with %s an open console is on %s", async ([start, port]) => {
    const app = `import { startLink } from "sensorseal/firmware";
      import { espruinoSerial } from "sensorseal/hal";
      const PINS = { tx: D28, rx: D29 };
      ${start}`;
    const firmware = await buildApp(app, { openConsole: true });
    const board = createBoard({ firmware, files: provision(firmware, KEYS) });
    board.powerOn();
    board.ble.connect();
    board.clock.advance(1000);
    expect([board.log, board.evaluate("E.getConsole()")]).toEqual([[], port]);
  });

  test.for(["PUCKJS", "KALUMA_PICO"])("%s with no counter sends only why", async (name) => {
    const firmware = await buildFirmware({ board: name, transport: "uart" });
    const board = createBoard({ firmware, files: { "ss.link": provision(firmware, KEYS)["ss.link"] } });
    let heard = "";
    board.uart.onData((bytes) => (heard += Buffer.from(bytes)));
    board.powerOn();
    board.clock.advance(10_000);
    expect(heard).toBe("sensorseal: counter-lost\n".repeat(2));
  });

  testWith(SLOW)("on Kaluma, a cut at every byte of a lease repeats no counter and loses no file", async () => {
    const firmware = await buildApp(
      `import { startLink } from "sensorseal/firmware"; startLink({}).send(new Uint8Array(1));`,
      { board: "KALUMA_PICO" },
    );
    const session = createSession({ firmware, seed: 1 });
    const statuses = [];
    receiveFrom(session, 1, ({ status }) => statuses.push(status));
    for (let cut = 0; cut < 1072; cut++) {
      session.board.cutPowerAfter(cut);
      session.board.powerOn();
      expect(session.board.powered).toBe(false);
      if (cut % 4) continue;
      session.board.powerOn();
      session.clock.advance(2000);
      session.board.powerOff();
    }
    expect(statuses).toEqual(Array(268).fill("ok"));
  });
});
