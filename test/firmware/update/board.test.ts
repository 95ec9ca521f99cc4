// The built loader and built apps, on a simulated board.
import { beforeAll, describe, expect, test } from "vitest";
import { deriveKeys } from "../../../host/index.js";
import { updatableFirmware } from "../../../host/toolchain/update/firmware.js";
import { CLIMATE_APP, buildApp, KEYS } from "../../support/firmware.js";
import { firstOrAll, SLOW, testWith } from "../../support/needs.js";
import { openAdvert } from "../../support/oracle.js";
import {
  beaconSending,
  centralOf,
  firmwareWith,
  hostOn,
  linkSending,
  programOf,
  settle,
  signed,
  SIGNER,
  signerNamed,
  updatableBoard,
  variant,
} from "../../support/update.js";

describe("an updatable beacon", () => {
  let program, firmware;
  beforeAll(async () => {
    program = await programOf(beaconSending(77));
    firmware = await firmwareWith(program);
  });

  function start(options, installed = firmware) {
    const board = updatableBoard(installed, options);
    const adverts = [];
    board.onAdvert((advert) => advert[4] === 0x16 && adverts.push(openAdvert(advert)));
    board.powerOn();
    board.clock.advance(100);
    const host = hostOn(centralOf(board), board.clock);
    function count() {
      board.ble.disconnect();
      board.clock.advance(6000);
      return parseInt(adverts.at(-1).objects.slice(2, 4), 16);
    }
    return { board, adverts, host, count, update: (...args) => settle(board.clock, host.update(signed(...args))) };
  }

  function hold(board, milliseconds) {
    board.setPin("BTN1", 1);
    board.clock.advance(milliseconds);
    board.setPin("BTN1", 0);
    board.clock.advance(100);
  }

  test("takes one update after another, under the same key and a rising counter", async () => {
    const { board, adverts, count, update } = start();
    const { used } = board.storage();
    expect(count()).toBe(77);
    expect(await update(variant(program, 78), 2)).toEqual({ replaced: 1, resumed: 0 });
    expect(count()).toBe(78);
    expect(await update(variant(program, 79), 2 ** 32 - 1)).toEqual({ replaced: 2, resumed: 0 });
    expect(count()).toBe(79);
    expect(await update(variant(program, 79), 2 ** 32 - 1)).toEqual({ resumed: 0 });
    const counters = adverts.map(({ counter }) => counter);
    expect(counters).toEqual(counters.toSorted((a, b) => a - b));
    expect(board.storage().used, "no file was made").toBe(used);
    expect(board.consoleOpen).toBe(false);
  });

  testWith(SLOW)("checks signatures with the native code in its flash", async () => {
    const { board, host, count, update } = start({ native: true }, await updatableFirmware(program, SIGNER));
    expect(count()).toBe(77);
    const forged = { ...signed(variant(program, 66), 1, signerNamed("other")), key: signed(program, 1).key };
    await expect(settle(board.clock, host.update(forged))).rejects.toThrow("signature does not hold");
    expect(await update(variant(program, 78), 1)).toMatchObject({ replaced: 0 });
    expect(count()).toBe(78);
  });

  test.for(
    firstOrAll([
      ["throws after its first reading", "throw Error('x')", "the app threw"],
      ["cannot be parsed", "}{", "the app threw"],
      ["clears every timer later on", "setTimeout(function(){clearTimeout()},1500)", "it hung"],
      ["takes over the watchdog and throws", "E.enableWatchdog(5);nothing()", "the app threw"],
      ["restarts", "setTimeout(function(){E.reboot()},1500)", "it hung"],
    ]),
  )("goes back from a program that %s, and takes the next", async ([, more, cause]) => {
    const { count, update } = start();
    await expect(update(variant(program, 66, more), 2)).rejects.toThrow(new RegExp(`${cause}.*back on 1`));
    expect(count()).toBe(77);
    await update(variant(program, 78), 2);
    expect(count()).toBe(78);
  });

  testWith(SLOW)("goes back from a program that sends no reading, or reports a fault", async () => {
    const { count, update } = start();
    await expect(update({ ...program, code: "1" }, 2)).rejects.toThrow("no reading within 2 minutes");
    await expect(update(variant(program, -1), 2)).rejects.toThrow('"range');
    expect(count()).toBe(77);
  });

  testWith(SLOW)("confirms a program that starts by clearing every timer and watch", async () => {
    const { board, count, update } = start();
    await update({ ...program, code: `clearTimeout();clearWatch();${variant(program, 78).code}` }, 2);
    expect(count()).toBe(78);
    board.clock.advance(70_000);
    expect(board.ble.connect()).toBe(false);
    hold(board, 3500);
    expect(board.ble.connect()).toBe(true);
  });

  test("names what the board would refuse, and writes nothing", async () => {
    const { board, update } = start();
    const { written } = board.storage();
    await expect(update(variant(program, 78), 1)).rejects.toThrow("runs version 1, and the file has 1");
    await expect(update(program, 2, signerNamed("other"))).rejects.toThrow("which the board does not trust");
    await expect(update({ ...program, transport: "uart" }, 2)).rejects.toThrow("board takes PUCKJS advert");
    expect(board.storage().written).toBe(written);
  });

  test("resumes after a break, and a loss of power", async () => {
    const { board, host, count, update } = start();
    const next = variant(program, 78);
    function onProgress(sent) {
      if (sent > 1500) throw new Error("break");
    }
    await expect(settle(board.clock, host.update(signed(next, 2), { onProgress }))).rejects.toThrow("break");
    board.powerOff();
    board.powerOn();
    expect(count()).toBe(77);
    const { written } = board.storage();
    expect(await update(next, 2)).toEqual({ replaced: 1, resumed: 36 + 3 * 512 });
    expect(board.storage().written - written).toBeLessThan(next.code.length - 1000);
  });

  test("takes a connection for a minute after power-up or a long press, and its readings go on", () => {
    const { board, adverts } = start();
    board.clock.advance(58_000);
    expect(adverts.length).toBeGreaterThanOrEqual(12);
    expect(board.ble.connect()).toBe(true);
    board.clock.advance(3000);
    expect(board.evaluate("NRF.getSecurityStatus().connected"), "a stranger does not prolong it").toBe(false);
    expect(board.ble.connect()).toBe(false);
    hold(board, 2000);
    expect(board.ble.connect()).toBe(false);
    hold(board, 3100);
    board.clock.advance(55_000);
    expect(board.ble.connect()).toBe(true);
    board.clock.advance(6000);
    expect(board.ble.connect()).toBe(false);
    expect(board.consoleOpen).toBe(false);
  });

  test("closes also when the app has cleared every timer", () => {
    const { board } = start();
    board.clock.advance(1000);
    board.evaluate("clearTimeout()");
    board.clock.advance(70_000);
    board.ble.connect();
    board.clock.advance(10);
    expect([board.evaluate("NRF.getSecurityStatus().connected"), board.ble.connect()]).toEqual([false, false]);
  });

  test("drops whoever lacks its key, and writes nothing for them", () => {
    const { board } = start();
    const { written } = board.storage();
    const stranger = hostOn(board.ble, board.clock, { keys: { ...KEYS, downlinkKey: new Uint8Array(16) } });
    board.ble.connect();
    const answers = [];
    stranger.link.update_(Uint8Array.of(1, 0, 0, 0, ...signed(program, 2).image.bytes.subarray(0, 36)), (answer) =>
      answers.push(answer),
    );
    board.clock.advance(15_100);
    expect(stranger.link.stats.framesIn).toBeGreaterThan(0);
    expect(answers).toEqual([]);
    expect(board.evaluate("NRF.getSecurityStatus().connected")).toBe(false);
    expect(board.storage().written).toBe(written);
  });

  test("takes no rekey, which would leave its bind key behind", () => {
    const { board, host } = start();
    const { written } = board.storage();
    host.link.rekey({ ...deriveKeys(new Uint8Array(16), KEYS.device), keyId: 1 }, () => undefined);
    board.clock.advance(10_000);
    expect(board.storage().written).toBe(written);
  });

  testWith(SLOW)("does not restart while its button is down, which would open its console", async () => {
    const { board, host } = start();
    let polls = 0;
    board.setPin("BTN1", 1);
    board.evaluate("global.before = true");
    const done = host.update(signed(variant(program, 78), 2), { onTrial: () => polls++ });
    await settle(board.clock, new Promise((resolve) => board.clock.after(40_000, resolve)));
    expect(polls).toBeGreaterThan(5);
    expect(board.evaluate("global.before")).toBe(true);
    board.setPin("BTN1", 0);
    board.clock.advance(4000);
    board.evaluate("global.onTrial = true");
    hold(board, 30_000);
    expect(board.evaluate("global.onTrial")).toBe(true);
    expect(await settle(board.clock, done)).toMatchObject({ replaced: 1 });
  });
});

describe("an updatable link", () => {
  let program, firmware;
  beforeAll(async () => {
    program = await programOf(linkSending(77), { board: "RP2040_PICO" });
    firmware = await firmwareWith(program);
  });

  function start(installed = firmware) {
    const board = updatableBoard(installed);
    board.powerOn();
    const host = hostOn(board.uart, board.clock);
    return { board, host, update: (...args) => settle(board.clock, host.update(signed(...args))) };
  }

  test("keeps requests and commands apart", async () => {
    const { board, host, update } = start();
    await update(variant(program, 78), 2);
    host.link.send(Uint8Array.of(0, 0, 0, 0));
    board.clock.advance(5000);
    expect([...new Set(host.messages)]).toEqual(["d2fc403e4d000000", "d2fc403e4e000000", "00000000"]);
  });

  test("takes an update under a rotated key", async () => {
    const { board, host } = start();
    const keys = { ...deriveKeys(new Uint8Array(16), KEYS.device), keyId: 1 };
    expect(await settle(board.clock, new Promise((resolve) => host.link.rekey(keys, resolve)))).toBe(true);
    host.link.close();
    const next = hostOn(board.uart, board.clock, { keys }).update(signed(variant(program, 78), 2));
    expect(await settle(board.clock, next)).toMatchObject({ replaced: 1 });
  });

  testWith(SLOW)("can be updated when its program throws before it starts the link, or is damaged", async () => {
    const throwing = await firmwareWith({ ...program, code: "throw Error('no sensor')" });
    expect(await start(throwing).update(program, 2)).toMatchObject({ replaced: 1 });
    throwing.files["ss.app"][4064 + 70] ^= 1;
    expect(await start(throwing).update(program, 1)).toMatchObject({ replaced: 0 });
  });

  test("erases nothing if its slots have left their pages", async () => {
    const { board, update } = start({ ...firmware, files: { "ss.app": firmware.files["ss.app"].slice(0, -8) } });
    board.clock.advance(1000);
    const { written } = board.storage();
    await expect(update(program, 2)).rejects.toThrow("have been moved");
    expect(board.storage().written).toBe(written);
  });
});

testWith(SLOW)("an app that is built without updates holds nothing of them", async () => {
  expect((await buildApp(CLIMATE_APP)).code).not.toMatch(/ssLoader|ss\.app|Watchdog/);
});
