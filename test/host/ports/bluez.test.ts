// Bluetooth through BlueZ, against a mock of it on a real dbus-daemon.
import fc from "fast-check";
import { EventEmitter } from "node:events";
import { expect, onTestFinished, test, vi } from "vitest";
import { scanAdverts } from "../../../host/gateway/listen/scan.js";
import { blePort } from "../../../host/ports/ble-uart.js";
import { bluez } from "../../../host/ports/bluez/driver.js";
import { openSession } from "../../../host/ports/bluez/session.js";
import { lookForBluez } from "../../../host/ports/choose-bluetooth.js";
import { reconnecting } from "../../../host/ports/connection.js";
import { serveObjects } from "../../support/ble/bluez-objects.js";
import { mockBluez } from "../../support/ble/bluez.js";
import { NAME, nameAdvert } from "../../support/ble/boards.js";
import { DBUS, privateBus } from "../../support/ble/system-bus.js";
import { bytes, hex, M } from "../../support/bytes.js";
import { describeWith, rounds, SLOW, testWith } from "../../support/needs.js";

const until = (check) => vi.waitUntil(check, { timeout: 60_000, interval: 5 });

/** Its flags do not say that it is discoverable. */
const reading = (value) => Buffer.of(2, 1, 4, 6, 0x16, 0xd2, 0xfc, 0x40, 1, value);
const packet = (value) => `d2fc4001${hex([value])}`;
const FAULT = nameAdvert("sensorseal: no-key");

function stopper() {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  return stop;
}

async function system(options) {
  const bus = await privateBus();
  return Object.assign(await mockBluez(options), { bus });
}

function scanning() {
  const [heard, troubles, stop] = [[], [], stopper()];
  scanAdverts(bluez(), stop.signal, {
    onAdvert: (packet, sender) => heard.push(sender === M ? hex(packet) : sender),
    onFault: (code) => heard.push(code),
    report: (line) => troubles.push(line),
  });
  return { heard, troubles, stop };
}

/** Gives what our scan makes of these adverts. The readings on either side show that it runs and has caught up. */
async function hearing(mock, { heard }, adverts = []) {
  const [first, last] = [packet(254), packet(255)];
  await until(() => (mock.hear(M, reading(254)), heard.includes(first)));
  for (const advert of [...adverts, reading(255)]) mock.hear(M, advert);
  await until(() => heard.includes(last));
  return heard.splice(0).filter((item) => item !== first && item !== last);
}

describeWith(DBUS)("a scan", () => {
  test("gives each advert once, repeats included, and nothing that BlueZ only remembers", async () => {
    const mock = await system();
    const ServiceData = { "0000fcd2-0000-1000-8000-00805f9b34fb": Buffer.of(0x40, 1, 9) };
    mock.remember(M, { Name: "sensorseal: no-key", ServiceData });
    const scan = scanning();
    await until(() => mock.scanning.size);
    mock.remember("C0:00:00:00:00:01", { Name: "sensorseal: flash" });
    const share = bytes("06ff9005b10203");
    expect(await hearing(mock, scan, [reading(1), reading(1), share, FAULT, FAULT, reading(2)])).toEqual([
      ...[packet(1), packet(1), "9005b10203"],
      ...["no-key", "no-key", packet(2)],
    ]);
    expect(scan.troubles).toEqual([]);
  });

  test("gives any run of adverts as it was on air", async () => {
    const [mock, scan] = [await system(), scanning()];
    const kinds = fc.oneof(
      fc.nat(2).map((value) => [reading(value), packet(value)]),
      fc.constantFrom("flash", "app").map((code) => [nameAdvert(`sensorseal: ${code}`), code]),
      fc.constant([nameAdvert(NAME)]),
    );
    const property = fc.asyncProperty(fc.array(kinds, { maxLength: 20 }), async (run) => {
      const adverts = run.map(([advert]) => advert);
      expect(await hearing(mock, scan, adverts)).toEqual(run.flatMap(([, meaning]) => meaning ?? []));
    });
    await fc.assert(property, { numRuns: rounds(10, 100) });
  });

  test("is not narrowed by another program's, which goes on after it", async () => {
    const mock = await system();
    mock.scanAs("other", { Pattern: "Thermo", UUIDs: ["180f"] });
    const scan = scanning();
    expect(await hearing(mock, scan, [reading(1)])).toEqual([packet(1)]);
    scan.stop.abort();
    await until(() => mock.scanning.size === 1);
    expect([...mock.scanning]).toEqual(["other"]);
  });

  test("works with a BlueZ from before 5.54, which knows no pattern", async () => {
    const mock = await system({ filters: ["UUIDs", "RSSI", "Pathloss", "Transport", "DuplicateData"] });
    expect(await hearing(mock, scanning(), [reading(1)])).toEqual([packet(1)]);
  });

  test.for([
    ["the first that is on", { Powered: false }, ""],
    ["the first that has LE", { Roles: [] }, ""],
    ["the one in NOBLE_HCI_DEVICE_ID", {}, "1"],
  ])("takes, of two adapters, %s", async ([, first, id]) => {
    const mock = await system({ adapter: "/org/bluez/hci1" });
    mock.plugIn("/org/bluez/hci0", first);
    vi.stubEnv("NOBLE_HCI_DEVICE_ID", id);
    const scan = scanning();
    await until(() => mock.scanning.size);
    mock.remember("C0:00:00:00:00:01", { Adapter: "/org/bluez/hci0", RSSI: -50, Name: "sensorseal: app" });
    expect(await hearing(mock, scan, [reading(1)])).toEqual([packet(1)]);
  });

  const again = async ({ bus }) => (await bus.start(), mockBluez());
  testWith(SLOW).for([
    ["the adapter is turned off", (mock) => mock.power(false), (mock) => mock.power(true), /off.*power on/],
    ["it is unplugged", (mock) => mock.unplug(), (mock) => mock.plugIn(), /no Bluetooth LE adapter/],
    ["BlueZ restarts", (mock) => mock.stop(), () => mockBluez(), /not running.*systemctl start/],
    ["the bus restarts", (mock) => mock.bus.stop(), again, /not running/],
  ])("says why it waits, and goes on, after %s", async ([, upset, mend, cause]) => {
    const [mock, scan] = [await system(), scanning()];
    await hearing(mock, scan);
    await upset(mock);
    await until(() => cause.test(scan.troubles.at(-1)));
    expect(await hearing((await mend(mock)) ?? mock, scan, [reading(1)])).toEqual([packet(1)]);
    expect(new Set(scan.troubles).size).toBe(scan.troubles.length);
  });

  test("starts again, with no word, after half a minute of silence", async () => {
    const mock = await system();
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    const scan = scanning();
    await hearing(mock, scan);
    mock.scanning.clear();
    vi.advanceTimersByTime(30_000);
    expect([await hearing(mock, scan, [reading(1)]), scan.troubles]).toEqual([[packet(1)], []]);
  });
});

/** A device that sends back what it is sent. Without `write`, it has no UART. */
function echoBoard(mock, members = {}) {
  const board = Object.assign(new EventEmitter(), {
    ...{ address: M, connected: false, connectable: true },
    connect: () => void (board.connected = true),
    disconnect: () => void (board.connected = false),
    write: (bytes) => board.emit("data", bytes),
    ...members,
  });
  const advertise = () => board.emit("advert", { data: nameAdvert(NAME), connectable: board.connectable });
  const timer = setInterval(() => board.connected || advertise(), 5);
  onTestFinished(() => clearInterval(timer));
  mock.attach(board);
  return board;
}

const open = (wanted = M, { signal } = stopper()) => bluez().openUart(wanted, signal);

describeWith(DBUS)("a connection", () => {
  test.for([M.toLowerCase(), NAME])("is made to %s alone, and ends with others' scans running", async (wanted) => {
    const mock = await system();
    mock.scanAs("other");
    const stranger = echoBoard(mock, { address: "C0:00:00:00:00:01", connected: true });
    mock.remember(stranger.address, { Name: NAME });
    const [board, heard] = [echoBoard(mock), []];
    const connection = await blePort(bluez(), wanted).open(stopper().signal);
    expect([board.connected, [...mock.scanning]]).toEqual([true, ["other"]]);
    connection.onData((bytes) => heard.push(...bytes));
    connection.write(new Uint8Array(45).fill(7));
    await until(() => heard.length === 45);
    connection.close();
    await connection.closed;
    expect([heard, board.connected, [...mock.scanning]]).toEqual([Array(45).fill(7), false, ["other"]]);
  });

  testWith(SLOW).for([
    ["the board goes out of range", (_mock, board) => void board.emit("off")],
    ["the adapter goes off and on", (mock) => (mock.power(false), mock.power(true))],
    ["BlueZ restarts", async (mock, board) => (mock.stop(), board.removeAllListeners().disconnect(), mockBluez())],
  ])("is made again after a failed attempt, and after %s", async ([, upset]) => {
    const mock = await system();
    const [board, onConnect, lines, heard] = [echoBoard(mock), vi.fn(), [], []];
    mock.state.failures = 1;
    const stream = reconnecting(blePort(bluez(), M), stopper().signal, onConnect, (line) => lines.push(line));
    stream.onData((bytes) => heard.push(hex(bytes)));
    await until(() => onConnect.mock.calls.length === 1);
    (await upset(mock, board))?.attach(board);
    await until(() => onConnect.mock.calls.length === 2);
    stream.write(Uint8Array.of(7));
    await until(() => heard.length);
    expect([heard, lines[0]]).toEqual([["07"], expect.stringContaining("le-connection-abort-by-local")]);
  });

  test("that a killed program left is taken over, and one in use is left alone", async () => {
    const mock = await system();
    const board = echoBoard(mock);
    mock.connectAs(board);
    const uart = await open();
    await expect(open()).rejects.toThrow("another program");
    expect(board.connected).toBe(true);
    uart.close();
    await uart.closed;
    expect(board.connected).toBe(false);
  });

  test.for([true, false])("to a device with no UART is ended only if we made it: %s", async (ours) => {
    const mock = await system();
    const headset = echoBoard(mock, { write: undefined });
    if (!ours) mock.connectAs(headset);
    await expect(open()).rejects.toThrow("no Nordic UART service");
    expect(headset.connected).toBe(!ours);
  });

  test("that is still being tried is called off by a stop, and not by a second program", async () => {
    const [mock, stop] = [await system(), stopper()];
    echoBoard(mock, { connectable: false });
    const failure = open(M, stop).catch((error) => error);
    await until(() => mock.state.calling);
    await expect(open()).rejects.toThrow("another program");
    expect(mock.calls).not.toContain("Disconnect");
    stop.abort();
    expect([await failure, mock.state.calling]).toEqual([expect.any(Error), undefined]);
  });

  test("leaves no listener on the process", async () => {
    const count = () => ["exit", "SIGINT", "SIGHUP"].map((event) => process.listenerCount(event));
    const [mock, before] = [await system(), count()];
    const [board, uart] = [echoBoard(mock), await open()];
    board.emit("off");
    await uart.closed;
    expect(count()).toEqual(before);
  });
});

describeWith(DBUS)("the choice of BlueZ", () => {
  const found = { bluez: expect.any(Function) };

  test("needs it to be running, though its adapter may be off", async () => {
    await privateBus();
    expect(await lookForBluez()).toEqual({ obstacle: expect.stringContaining("not running") });
    await mockBluez({ powered: false });
    expect(await lookForBluez()).toEqual(found);
    await expect(open()).rejects.toThrow(/off.*power on/);
  });

  test("names a refusal by the bus's policy", async () => {
    await privateBus('<deny send_destination="org.bluez" send_type="method_call"/>');
    await mockBluez();
    expect(await lookForBluez()).toEqual({ obstacle: expect.stringContaining("usermod -aG bluetooth") });
  });

  test.for([
    ["NOBLE_BINDINGS", "hci", { obstacle: "NOBLE_BINDINGS is hci" }],
    ["HCI_CHANNEL_USER", "1", { obstacle: "HCI_CHANNEL_USER is set" }],
    ["BLUETOOTH_HCI_SOCKET_UART_PORT", "dongle", {}],
  ])("gives way to %s", async ([name, value, choice]) => {
    await system();
    vi.stubEnv(name, value);
    expect(await lookForBluez()).toEqual(choice);
  });

  test("keeps a true copy of objects that change while it is being read", async () => {
    await privateBus();
    const objects = await serveObjects({}, () => {});
    let count = 0;
    const churn = setInterval(() => (objects.remove(`/d${count}`), objects.add(`/d${++count}`, "Device1", {})), 1);
    const session = await openSession().finally(() => clearInterval(churn));
    onTestFinished(() => session.end());
    objects.add("/last", "Device1", {});
    await until(() => session.get("Device1", "/last"));
    expect(session.all("Device1").map(([path]) => path)).toEqual([...(count ? [`/d${count}`] : []), "/last"]);
  });
});
