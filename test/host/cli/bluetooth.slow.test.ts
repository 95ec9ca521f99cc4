// The built CLI and the real Espruino CLI over Bluetooth: real noble and bleno on modelled controllers, or a mock BlueZ.
import { describe, expect, test, vi } from "vitest";
import { buildFirmware, provision } from "../../../host/index.js";
import { mockBluez } from "../../support/ble/bluez.js";
import { interpreterOnAir, NAME, simulatedPuck } from "../../support/ble/boards.js";
import { adapterFor, HCI, onAir, TOOLS_NOBLE } from "../../support/ble/hci-rig.js";
import { DBUS, privateBus } from "../../support/ble/system-bus.js";
import { hex, M } from "../../support/bytes.js";
import { startCli } from "../../support/cli.js";
import { KEYS } from "../../support/firmware.js";
import { KEYRING } from "../../support/live-board.js";
import { describeWith, testWith } from "../../support/needs.js";
import { scratch } from "../../support/scratch.js";
import { realBench, realFlashing } from "../toolchain/flash/benches.js";

const LONG_COMMAND = hex(Array.from({ length: 1024 }, (_, at) => at * 7));
const WARNING = "Warning: using the Bluetooth adapter directly";
const NO_TOOLS_NOBLE = "@abandonware/noble noble";
const [{ name: KNOWN }] = JSON.parse(KEYRING).devices;

/** These runs are on real time, so a busy machine gets all that it needs. */
const PATIENT = ["--timeout", "300"];
vi.setConfig({ testTimeout: 900_000 });

const until = (check) => vi.waitUntil(check, { timeout: 60_000, interval: 20 });

/** Someone whose keyring has the key of `linkBoard`. */
function owner(env) {
  const cwd = scratch({ "keyring.json": KEYRING });
  const start = (...words) => startCli(words, { cwd, env });
  async function run(...words) {
    const result = await start(...words).ended;
    expect(result.code, result.stderr).toBe(0);
    return result;
  }
  async function fail(...words) {
    const { code, stderr } = await start(...words).ended;
    expect(code, stderr).toBe(1);
    return stderr.trim().split("\n").at(-1);
  }
  /** The first result that `listen` accepts and that passes the check. */
  async function hear(words, check = ({ readings }) => readings?.length) {
    const listening = start("listen", "--json", ...words);
    const first = () => listening.lines.find((line) => line.status === "ok" && check(line));
    await listening.until(first);
    listening.child.kill("SIGINT");
    expect((await listening.ended).code).toBe(0);
    expect(listening.lines.filter(({ status }) => !["ok", "duplicate"].includes(status))).toEqual([]);
    return { ...first(), stderr: listening.stderr };
  }
  return { start, run, fail, hear };
}

async function overHci(board, { interval, ...env } = {}) {
  const air = await onAir(board, interval);
  return { air, ...owner({ ...(await adapterFor(air)), ...env }) };
}

/** noble is not installed, and another program is scanning. */
async function overBluez(board, options) {
  await privateBus();
  const bluez = await mockBluez(options);
  bluez.attach(board);
  bluez.scanAs("other");
  return { bluez, ...(await overHci(simulatedPuck(), { HCI_UNINSTALLED: `@stoprocent/noble ${NO_TOOLS_NOBLE}` })) };
}

async function linkBoard() {
  const firmware = await buildFirmware({ board: "PUCKJS", transport: "ble-uart" });
  return simulatedPuck({ firmware, files: provision(firmware, KEYS) });
}

describe.for([
  ["noble and bleno", overHci, TOOLS_NOBLE],
  ["BlueZ", overBluez, DBUS],
])("through %s", ([, over, needs]) => {
  const isDirect = over === overHci;

  testWith(needs)("a link is flashed, heard, sent a long command, and given a new key", async () => {
    const board = simulatedPuck();
    const { run, hear, bluez, air } = await over(board);
    await run("keygen", "shed");
    const flashed = await run("flash", "shed", "--transport", "ble-uart", "--port", M, ...PATIENT);
    expect(flashed.stderr).toContain(`Flashed and verified shed (${M})`);
    const heard = await hear(["--ble", NAME]);
    const sent = await run("send", "shed", "--hex", LONG_COMMAND, "--ble", M, ...PATIENT);
    await hear(["--ble", M], ({ data }) => data === LONG_COMMAND);
    const rotated = await run("keys", "rotate", "shed", "--ble", M, ...PATIENT);
    await run("send", "shed", "read", "--ble", M, ...PATIENT);
    await until(() => !board.connected);

    const warnings = [flashed, heard, sent, rotated].map(({ stderr }) => stderr.split(WARNING).length - 1);
    expect([heard.name, warnings, air.central.resets > 0]).toEqual(["shed", Array(4).fill(+isDirect), isDirect]);
    if (bluez) expect([...bluez.scanning]).toEqual(["other"]);
  });

  testWith(needs)("a beacon is flashed and heard, and then is locked", async () => {
    const board = simulatedPuck();
    const { run, hear, fail } = await over(board);
    await run("keygen", "kitchen");
    await run("flash", "kitchen", "--port", M, ...PATIENT);
    expect(await hear([])).toMatchObject({ name: "kitchen", address: M });
    expect(await fail("flash", "kitchen", "--port", M, "--timeout", "1")).toMatch(/did not answer.*hold its button/);
  });

  testWith(needs)("Ctrl-C in the middle of a command frees the board", async () => {
    const board = await linkBoard();
    const written = vi.spyOn(board, "write").mockImplementation(() => {});
    const sending = (await over(board)).start("send", KNOWN, "read", "--ble", M, ...PATIENT);
    await until(() => written.mock.calls.length);
    sending.child.kill("SIGINT");
    expect((await sending.ended).code).not.toBe(0);
    await until(() => !board.connected);
  });
});

testWith(HCI)("a long command arrives at a connection interval of 200 ms", async () => {
  const { run } = await overHci(await linkBoard(), { interval: 200 });
  const { stderr } = await run("send", KNOWN, "--hex", LONG_COMMAND, "--ble", M, ...PATIENT);
  expect(stderr).toContain("acknowledged 1024 bytes");
});

testWith(HCI, realFlashing("espruino"))(
  "where the Espruino CLI has no driver, real Espruino is flashed through our noble, and heard",
  async () => {
    const { run, hear } = await overHci(interpreterOnAir(await realBench()), { HCI_UNINSTALLED: NO_TOOLS_NOBLE });
    await run("keygen", "kitchen");
    await run("flash", "kitchen", "--transport", "advert", "--port", M, ...PATIENT);
    expect((await hear([])).readings).toContainEqual(expect.objectContaining({ value: 21.5 }));
  },
);

describeWith(DBUS)("through BlueZ alone", () => {
  test("a flash that loses its connection says so; the next outlasts a failed attempt, and connects once", async () => {
    const board = simulatedPuck();
    const { run, fail, bluez } = await overBluez(board);
    const { write } = board;
    let pieces = 0;
    board.write = (bytes) => (++pieces === 200 ? board.restart() : write(bytes));
    await run("keygen", "kitchen");
    expect(await fail("flash", "kitchen", "--port", M, ...PATIENT)).toContain("the connection failed");

    bluez.state.failures = 1;
    bluez.calls.length = 0;
    await run("flash", "kitchen", "--port", M, ...PATIENT);
    const calls = bluez.calls.filter((call) => /^(Connect|Disconnect)$/.test(call));
    expect([calls, board.connected]).toEqual([["Connect", "Disconnect", "Connect", "Disconnect"], false]);
  });

  test("an adapter that is off is named", async () => {
    const { fail } = await overBluez(simulatedPuck(), { powered: false });
    expect(await fail("selftest", "--port", M)).toMatch(/^sensorseal: the Bluetooth adapter is off.*power on$/);
  });
});

describeWith(TOOLS_NOBLE)("with no BlueZ, the true cause is named", () => {
  const FAULTS = [
    ["no permission", /no permission.*sudo setcap cap_net_raw\+eip /],
    ["no adapter", /no Bluetooth LE adapter; plug one in/],
    ["off", /adapter is off.*turn it on/],
  ];

  test.for([...FAULTS, ["no Bluetooth in the kernel", /no Bluetooth LE adapter/]])(
    "by flash: %s",
    async ([HCI_FAULT, cause]) => {
      const { fail } = await overHci(simulatedPuck(), { HCI_FAULT });
      const message = await fail("flash", KNOWN, "--port", M);
      expect([message, message.includes("locked")]).toEqual([expect.stringMatching(cause), false]);
    },
  );

  test.for(FAULTS)("by listen, which keeps it out of the data: %s", async ([HCI_FAULT, cause]) => {
    const listening = (await overHci(simulatedPuck(), { HCI_FAULT })).start("listen", "--json");
    await listening.until(({ stderr }) => cause.test(stderr));
    listening.child.kill("SIGINT");
    expect(await listening.ended).toMatchObject({ code: 0, stdout: "" });
  });

  test("by send, when its time is up", async () => {
    const { fail } = await overHci(simulatedPuck(), { HCI_FAULT: "no permission" });
    expect(await fail("send", KNOWN, "read", "--ble", M, "--timeout", "3")).toMatch(FAULTS[0][1]);
  });

  test.for([
    ["was left out", NO_TOOLS_NOBLE],
    ["was not compiled", "@abandonware/bluetooth-hci-socket bluetooth-hci-socket"],
  ])("where the Espruino CLI's driver %s, and there is no other", async ([, hidden]) => {
    const { fail } = await overHci(simulatedPuck(), { HCI_UNINSTALLED: `@stoprocent/noble ${hidden}` });
    expect(await fail("flash", KNOWN, "--port", M)).toMatch(
      /systemctl start bluetooth.*@abandonware\/noble, is missing.*npm install @stoprocent\/noble$/,
    );
    expect(await fail("listen")).toMatch(/systemctl start bluetooth.*npm install @stoprocent\/noble$/);
  });
});
