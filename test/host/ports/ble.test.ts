// The BLE adapter against a stand-in with noble's events and calls. No radio is opened.
import { EventEmitter } from "node:events";
import { setImmediate } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { loadOptional } from "../../../host/system/optional.js";
import { blePort } from "../../../host/ports/ble-uart.js";
import { throughNoble } from "../../../host/ports/choose-bluetooth.js";
import { scanAdverts } from "../../../host/gateway/listen/scan.js";
import { reconnecting } from "../../../host/ports/connection.js";
import { hex, M, S } from "../../support/bytes.js";

const resolving = () => vi.fn(async () => undefined);
const emitter = (members) => Object.assign(new EventEmitter(), members);
const fakeNoble = (state) => emitter({ state, startScanningAsync: resolving(), stopScanningAsync: resolving() });

test("scanning waits for the adapter, starts again when it returns, and passes on BTHome and faults alone", () => {
  const noble = fakeNoble("unknown");
  const stop = new AbortController();
  const heard = [];
  scanAdverts(throughNoble(noble), stop.signal, {
    onAdvert: (packet, sender) => heard.push([hex(packet), sender]),
    onFault: (...fault) => heard.push(fault),
    report: (line) => heard.push(line),
  });
  for (const state of ["poweredOn", "poweredOff", "poweredOn"]) noble.emit("stateChange", (noble.state = state));
  expect(noble.startScanningAsync.mock.calls).toEqual([
    [[], true],
    [[], true],
  ]);
  const serviceData = [
    { uuid: "181a", data: Buffer.of(1) },
    { uuid: "fcd2", data: Buffer.from(S, "hex") },
  ];
  noble.emit("discover", { id: "x", address: M.toLowerCase(), advertisement: { serviceData } });
  noble.emit("discover", { id: "5b2f", address: "", advertisement: { serviceData } });
  noble.emit("discover", { id: "y", advertisement: { localName: "sensorseal: no-key" } });
  noble.emit("discover", { id: "z", advertisement: { localName: "Headphones" } });
  stop.abort();
  expect(heard).toEqual([
    expect.stringMatching(/is off.*turn it on/),
    ["d2fc" + S, M],
    ["d2fc" + S, "5b2f"],
    ["no-key", "y"],
  ]);
  expect([noble.listenerCount("discover"), noble.stopScanningAsync.mock.calls.length]).toEqual([0, 1]);
});

test("the BLE UART takes only the named board, writes 20 bytes at a time, and reconnects", async () => {
  const noble = fakeNoble("poweredOn");
  const toBoard = emitter({ uuid: "6e400002b5a3f393e0a9e50e24dcca9e", writeAsync: resolving() });
  const fromBoard = emitter({ uuid: "6e400003b5a3f393e0a9e50e24dcca9e", subscribeAsync: resolving() });
  const peripheral = (address) =>
    emitter({
      id: address,
      address,
      advertisement: {},
      connectAsync: resolving(),
      disconnectAsync: resolving(),
      discoverSomeServicesAndCharacteristicsAsync: async () => ({ characteristics: [fromBoard, toBoard] }),
    });
  const [stranger, board] = [peripheral("aa:aa:aa:aa:aa:aa"), peripheral(M.toLowerCase())];
  const advertising = setInterval(() => [stranger, board].forEach((found) => noble.emit("discover", found)), 5);
  const [stop, onConnect, heard] = [new AbortController(), vi.fn(), []];
  const stream = reconnecting(blePort(throughNoble(noble), M), stop.signal, onConnect, () => undefined);
  stream.onData((bytes) => heard.push(hex(bytes)));
  await vi.waitUntil(() => onConnect.mock.calls.length === 1, 10_000);
  stream.write(new Uint8Array(45));
  await setImmediate();
  board.emit("disconnect");
  await vi.waitUntil(() => onConnect.mock.calls.length === 2, 10_000);
  fromBoard.emit("data", Buffer.of(7));
  stop.abort();
  clearInterval(advertising);
  expect(toBoard.writeAsync.mock.calls.map(([piece]) => piece.length)).toEqual([20, 20, 5]);
  expect([heard, stranger.connectAsync.mock.calls.length]).toEqual([["07"], 0]);
});

test("a missing driver says what to install", () => {
  expect(() => loadOptional("sensorseal-no-such-driver", "a test")).toThrow(/npm install sensorseal-no-such-driver/);
});
