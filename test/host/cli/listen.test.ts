import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { openState, readKeyring } from "../../../host/index.js";
import { serialPort } from "../../../host/ports/serial.js";
import { K } from "../../support/bytes.js";
import { cli, startCli } from "../../support/cli.js";
import { bridge, KEYRING, liveBoard } from "../../support/live-board.js";
import { ptyPair } from "../../support/pty.js";
import { scratch } from "../../support/scratch.js";
import { firstOrAll, SLOW, SOCAT, testWith } from "../../support/needs.js";

const NAME = JSON.parse(KEYRING).devices[0].name;
const counts = ({ lines }) => lines.filter(({ status }) => status === "ok").map(({ readings }) => readings[0].value);
const upTo = (length) => Array.from({ length }, (_, i) => i);

async function setUp() {
  const live = await liveBoard();
  return { ...live, ...(await bridge(live.board)), cwd: scratch({ "keyring.json": KEYRING }) };
}

test("over TCP it reconnects by itself, and loses and repeats nothing", async () => {
  const { place, drop, cwd } = await setUp();
  const run = startCli(["listen", "--tcp", place, "--json", "--count", "30"], { cwd });
  await run.until(() => counts(run).length >= 5);
  drop();
  await run.ended;
  expect([run.code, counts(run)]).toEqual([0, upTo(30)]);
  expect(run.stderr).toMatch(/disconnected.*connected/s);
});

testWith(SLOW)("after kill -9 at any moment, nothing acknowledged is lost and no recorded frame passes", async () => {
  const { place, cwd, acknowledged } = await setUp();
  const lines = [];
  for (const delay of [0, 7, 23]) {
    const run = startCli(["listen", "--tcp", place, "--json"], { cwd });
    await run.until(() => counts(run).length >= 5);
    await sleep(delay);
    run.child.kill("SIGKILL");
    lines.push(...(await run.ended).lines);
  }
  const input = lines
    .filter(({ status }) => status === "ok")
    .map(({ raw }) => raw)
    .join("\n");
  const replayed = await cli(["decode", "--keyring", "keyring.json", "--state", "state.json", "--json"], {
    cwd,
    input,
  });
  expect(replayed.lines.filter(({ status }) => status === "replay" || status === "duplicate").length).toBe(
    counts({ lines }).length,
  );
  const due = [...acknowledged];
  lines.push(...(await cli(["listen", "--tcp", place, "--json", "--count", "1"], { cwd })).lines);
  expect([...new Set(counts({ lines }))].slice(0, due.length)).toEqual(due);
});

testWith(SOCAT)("through real serialport on a pty, as CSV", async () => {
  const { board } = await liveBoard();
  const cwd = scratch({ "keyring.json": KEYRING });
  const { ends } = await ptyPair(cwd);
  const cable = await serialPort(ends[0], 9600).open();
  onTestFinished(cable.close);
  cable.onData(board.uart.write);
  board.uart.onData(cable.write);
  const { code, stdout } = await cli(["listen", "--serial", ends[1], "--csv", "--count", "2"], { cwd });
  const row = (count) => `[\\d-]+T[\\d:.]+Z,"'=shed/#""\\+",\\d+,count,${count},\r\n`;
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(new RegExp(`^time,sender,counter,reading,value,unit\r\n${row(0)}${row(1)}$`)),
  ]);
});

test.for(firstOrAll(["advert", "ble-uart"]))("from the simulator, by %s, with no keyring", async (transport) => {
  const { code, lines } = await cli(["listen", "--sim", transport, "--json", "--count", "2"], { cwd: scratch() });
  expect([code, lines.filter(({ status }) => status === "ok").length]).toEqual([0, 2]);
});

test("send gets its acknowledgement and takes none of the board's messages; a rotation is followed by all", async () => {
  const { place, cwd, commands, acknowledged, board } = await setUp();
  const run = (...words) => cli([...words, "--tcp", place], { cwd });
  expect((await run("send", NAME, "hi")).code).toBe(0);
  expect((await run("keys", "rotate", NAME)).code).toBe(0);
  expect(readKeyring(join(cwd, "keyring.json"))).toEqual([
    expect.objectContaining({ keyId: 1, secret: expect.not.stringContaining(K) }),
  ]);
  board.powerOff();
  board.powerOn();
  expect((await run("send", NAME, "--hex", "00 ff")).code).toBe(0);
  expect([commands, acknowledged]).toEqual([["104,105", "0,255"], []]);
  expect(counts(await run("listen", "--json", "--count", "2"))).toEqual([0, 1]);

  const stale = await cli(["send", NAME, "hi", "--tcp", place, "--timeout", "2"], {
    cwd: scratch({ "keyring.json": KEYRING }),
  });
  expect([stale.code, stale.stderr, commands.length]).toEqual([
    1,
    expect.stringMatching(/did not acknowledge.*no key/),
    2,
  ]);
});

test("a key added while it runs is picked up", async () => {
  const { place } = await setUp();
  const cwd = scratch({ "keyring.json": KEYRING.replace(/"id":\d+/, '"id":5') });
  const run = startCli(["listen", "--tcp", place, "--json"], { cwd });
  await run.until(({ lines }) => lines.some(({ status }) => status === "unknown-device"));
  writeFileSync(join(cwd, "keyring.json"), KEYRING);
  await run.until(() => counts(run).length);
  run.child.kill("SIGINT");
  expect((await run.ended).code).toBe(0);
  expect(JSON.parse(readFileSync(join(cwd, "state.json"), "utf8")).held).toEqual([]);
});

testWith(SLOW)("one that wakes to find its lock taken says so, and leaves its successor alone", async () => {
  const { place, cwd } = await setUp();
  const sleeper = startCli(["listen", "--tcp", place, "--json"], { cwd });
  await sleeper.until(() => counts(sleeper).length >= 3);
  sleeper.child.kill("SIGSTOP");
  const successor = await openState(join(cwd, "state.json"));
  onTestFinished(() => successor.close());
  successor.set("successor", { counter: 1 });
  successor.commit();
  const written = readFileSync(join(cwd, "state.json"), "utf8");
  sleeper.child.kill("SIGCONT");
  const { code, stderr } = await sleeper.ended;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^sensorseal: lost the lock on .*\n$/m)]);
  expect(stderr).not.toMatch(/^ +at /m);
  expect(readFileSync(join(cwd, "state.json"), "utf8")).toBe(written);
  expect(existsSync(join(cwd, "state.json.lock"))).toBe(true);
});
