// Scanning and connecting through the real noble, on virtual time.
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { blePort } from "../../../host/ports/ble-uart.js";
import { throughNoble } from "../../../host/ports/choose-bluetooth.js";
import { scanAdverts } from "../../../host/gateway/listen/scan.js";
import { interrupted } from "../../../host/system/signals.js";
import { hex } from "../../support/bytes.js";
import { linuxNoble, nativeNoble } from "./mock-adapter.js";

const BOARD = [1, 2, 3, 4, 5, 0xc6];
const BTHOME = [6, 0x16, 0xd2, 0xfc, 0x40, 1, 50];
const pass = (seconds) => vi.advanceTimersByTimeAsync(seconds * 1000);

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function stopper() {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  return stop;
}

async function scanning(noble) {
  const [heard, stop] = [[], stopper()];
  scanAdverts(throughNoble(noble), stop.signal, {
    onAdvert: (packet) => heard.push(hex(packet)),
    onFault() {},
    report() {},
  });
  await pass(0.5);
  return { heard, stop };
}

test("on macOS and Windows, devices with no name or maker's data are heard and passed over", async () => {
  const { noble, binding, advertise } = nativeNoble();
  const { heard } = await scanning(noble);
  const opening = blePort(throughNoble(noble), "Puck").open(stopper().signal);
  opening.catch(() => undefined);
  advertise("aa", {});
  advertise("bb", { serviceData: [{ uuid: "fcd2", data: Buffer.of(0x40) }] });
  advertise("cc", { localName: "Puck" });
  await pass(21);
  expect([heard, binding.calls]).toEqual([["d2fc40"], ["connect cc", "cancel cc"]]);
});

async function powerCycle(controller) {
  controller.up = controller.scanning = false;
  await pass(3);
  controller.up = true;
}

test.for([
  ["the adapter goes off and on", powerCycle, 3],
  ["one that refuses a needless stop does", (controller) => powerCycle(Object.assign(controller, { strict: true })), 3],
  ["another program stops the scan", (controller) => controller.stopFromElsewhere(), 3],
  ["the scan ends with no word", (controller) => (controller.scanning = false), 31],
])("adverts are heard again after %s", async ([, upset, seconds]) => {
  const { noble, controller } = linuxNoble();
  const { heard, stop } = await scanning(noble);
  controller.advertise(3, BOARD, BTHOME);
  await upset(controller);
  await pass(seconds);
  controller.advertise(3, BOARD, BTHOME);
  expect(heard).toEqual(["d2fc400132", "d2fc400132"]);
  stop.abort();
  await pass(60);
  expect(controller.scanning).toBe(false);
});

async function calling({ noble, controller }, signal) {
  const failure = blePort(throughNoble(noble), "C6:05:04:03:02:01")
    .open(signal)
    .catch((error) => error);
  await pass(0.5);
  controller.advertise(0, BOARD, BTHOME);
  controller.advertise(4, BOARD, []);
  await pass(0.5);
  expect(controller.calling).toEqual(BOARD);
  return { failure };
}

test("an attempt to connect is cancelled at its deadline or a stop, and a connection is closed once", async () => {
  const adapter = linuxNoble();
  const { controller } = adapter;
  const stop = stopper();
  for (const giveUp of [() => pass(20), () => stop.abort()]) {
    const { failure } = await calling(adapter, stop.signal);
    await giveUp();
    await pass(0.5);
    expect([controller.calling, controller.disconnected]).toEqual([undefined, []]);
    expect(await failure).toBeInstanceOf(Error);
  }
  await calling(adapter, stopper().signal);
  controller.endCall(0);
  await pass(20);
  expect(controller.disconnected).toEqual([0x40]);
});

/** The size of the largest table that noble holds, whatever its name. */
function largestTable(noble) {
  const tables = [noble, noble._bindings, noble._bindings._gap].flatMap((part) => Object.values(part));
  return Math.max(...tables.map((table) => table?.size ?? Object.keys(table ?? {}).length));
}

test.for([0, 3])("passers-by with adverts of type %i are forgotten, and a board is still heard", async (type) => {
  const { noble, controller } = linuxNoble();
  const { heard } = await scanning(noble);
  for (let phone = 0; phone < 5000; phone++) {
    controller.advertise(type, [phone & 255, phone >> 8, 3, 4, 5, 0x46], [3, 255, 0x4c, 0]);
    if (phone % 100) continue;
    controller.advertise(3, BOARD, BTHOME);
    await pass(1);
  }
  expect(largestTable(noble)).toBeLessThan(1200);
  expect(heard.length).toBe(50);
});

test("noble leaves the first Ctrl-C to us, and the second ends the process", async () => {
  const exit = vi.spyOn(process, "exit").mockImplementation(() => undefined);
  onTestFinished(() => exit.mockRestore());
  const stopped = interrupted();
  await scanning(linuxNoble().noble);
  process.emit("SIGINT", "SIGINT");
  await stopped;
  expect(exit).not.toHaveBeenCalled();
  process.emit("SIGINT", "SIGINT");
  expect(exit.mock.calls).toEqual([[130]]);
});
