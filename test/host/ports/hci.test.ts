// Commands through the real noble and bleno to a simulated Puck.js, on virtual time and with the default timeout.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterEach, beforeEach, expect, vi } from "vitest";
import { exchange } from "../../../host/gateway/exchange.js";
import { provision, readKeyring } from "../../../host/index.js";
import { blePort } from "../../../host/ports/ble-uart.js";
import { throughNoble } from "../../../host/ports/choose-bluetooth.js";
import { simulatedPuck } from "../../support/ble/boards.js";
import { onAir } from "../../support/ble/hci-rig.js";
import { nobleOn } from "../../support/ble/libraries.js";
import { hex, M } from "../../support/bytes.js";
import { buildApp, KEYS } from "../../support/firmware.js";
import { KEYRING } from "../../support/live-board.js";
import { SLOW, testWith } from "../../support/needs.js";
import { scratch } from "../../support/scratch.js";

const APP = `import { startLink } from "sensorseal/firmware";
startLink({ onCommand: (bytes) => commanded(bytes) });`;
const COMMAND = Uint8Array.from({ length: 1024 }, (_, at) => at * 7);

beforeEach(
  () =>
    void vi.useFakeTimers({
      toFake: ["setTimeout", "clearTimeout", "setInterval", "clearInterval", "Date", "performance"],
    }),
);
afterEach(() => void vi.useRealTimers());

async function sending(interval) {
  const [firmware, commands] = [await buildApp(APP, { transport: "ble-uart" }), []];
  const globals = { commanded: (bytes) => commands.push(hex(bytes)) };
  const board = simulatedPuck({ firmware, files: provision(firmware, KEYS), globals });
  const air = await onAir(board, interval);
  const bluetooth = throughNoble(nobleOn(air.central));
  const [device] = readKeyring(join(scratch({ keyring: KEYRING }), "keyring"));
  const route = { port: () => blePort(bluetooth, M) };
  const run = { air, board, commands, written: vi.spyOn(board, "write"), outcome: undefined };
  const start = Date.now();
  void exchange(device, route, COMMAND.length, (link, done) => link.send(COMMAND, done))
    .catch((error) => error)
    .then((outcome) => Object.assign(run, { outcome, seconds: (Date.now() - start) / 1000 }));
  return run;
}

async function passUntil(check) {
  while (!check()) await vi.advanceTimersByTimeAsync(50);
}

const bytesIn = ({ written }) => written.mock.calls.reduce((sum, [bytes]) => sum + bytes.length, 0);

// Each 20 bytes and their answer take two intervals, which alone makes 0.8, 3.2, 21.6 and 54 seconds.
testWith(SLOW).for([
  [7.5, 3],
  [30, 6],
  [200, 28],
  [500, 70],
])("1,024 bytes are sent once at an interval of %d ms, within %d s", async ([interval, seconds]) => {
  const run = await sending(interval);
  await passUntil(() => run.outcome !== undefined);
  expect([run.outcome, run.commands]).toEqual([true, [hex(COMMAND)]]);
  expect(bytesIn(run)).toBeLessThan(COMMAND.length * 1.1);
  expect(run.seconds).toBeLessThan(seconds);
  await passUntil(() => !run.board.connected);
});

testWith(SLOW)("a command whose connection is lost half way runs once, over the next", async () => {
  const run = await sending(200);
  await passUntil(() => bytesIn(run) > 500);
  run.air.lose();
  // The pause before the next attempt is on real time.
  while (!run.air.central.scanning) await sleep(10);
  await passUntil(() => run.outcome !== undefined);
  expect([run.outcome, run.commands]).toEqual([true, [hex(COMMAND)]]);
});
