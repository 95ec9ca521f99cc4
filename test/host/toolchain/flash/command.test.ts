// The built `flash` command, with the makers' tools failing in their usual ways.
import { once } from "node:events";
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { createRequire } from "node:module";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { freshIdentity } from "../../../../host/keys/device.js";
import { readKeyring, updateKeyring } from "../../../../host/keys/keyring.js";
import { deriveKeys } from "../../../../host/keys/derive.js";
import { bytes, hex } from "../../../support/bytes.js";
import { cli, startCli } from "../../../support/cli.js";
import { scratch } from "../../../support/scratch.js";
import { pty, serve, simulatedBench } from "./benches.js";
import { filesOn } from "./desk.js";
import { compiler, describeWith, firstOrAll, LINUX, POSIX, SLOW, SOCAT, testWith } from "../../../support/needs.js";

async function home(files = {}, name = "shed") {
  const [cwd, temporary] = [scratch(files), scratch()];
  const keyring = join(cwd, "keyring.json");
  await updateKeyring(keyring, (devices) => devices.push({ name, ...freshIdentity(devices) }));
  const start = (words, env) => startCli(["flash", name, ...words], { cwd, env: { TMPDIR: temporary, ...env } });
  const flash = (...words) => cli(["flash", name, ...words], { cwd, env: { TMPDIR: temporary } });
  return { cwd, temporary, start, flash, entry: () => readKeyring(keyring)[0] };
}

function expectFailure({ code, stderr }, message, expected = 1) {
  expect([code, stderr]).toEqual([expected, expect.stringMatching(message)]);
}

describe("the Espruino CLI exits 0, and flash does not", () => {
  test("when the connection is refused", async () => {
    const server = createServer();
    await once(server.listen(0, "127.0.0.1"), "listening");
    const port = `tcp://127.0.0.1:${server.address().port}`;
    await once(server.close(), "close");
    const { flash, entry } = await home();
    expectFailure(await flash("--port", port), /the connection was refused/);
    expect(entry().usedBy).toBeUndefined();
  });

  testWith(SLOW)("when the port does not exist", async () => {
    const { flash, cwd } = await home();
    expectFailure(await flash("--port", join(cwd, "ttyUSB9")), /there is no such port/);
  });

  testWith(SLOW)("when the key's line is lost; nor does it show what the board said", async () => {
    const { board } = await simulatedBench();
    let pending = "";
    const port = await serve({
      onData: board.console.onData,
      write(data) {
        const lines = (pending + data.toString("latin1")).split("\n");
        pending = lines.pop();
        // The board is made to repeat the line, key and all.
        const spoil = (line) => (line.includes('.take("ss.key"') ? `print(${JSON.stringify(line)})` : line);
        for (const line of lines) board.console.write(Buffer.from(`${spoil(line)}\n`, "latin1"));
      },
    });
    const { flash, temporary } = await home();
    const { code, stdout, stderr } = await flash("--port", port);
    expect(board.log.join()).toContain("atob");
    expect([code, stdout, stderr]).toEqual([1, "", "sensorseal: the board did not write ss.key\n"]);
    expect([board.consoleOpen, readdirSync(temporary)]).toEqual([true, []]);
  });
});

testWith(SLOW).for(["flash", "selftest"])(
  "%s gives up on a locked board that chatters, and says how to get in",
  async (name) => {
    const onData = (send) => {
      const chatter = setInterval(() => send(Buffer.from("sensorseal: queue-full\nConnected\n")), 50);
      onTestFinished(() => clearInterval(chatter));
    };
    const [port, { cwd }] = [await serve({ write() {}, onData }), await home()];
    const words = [name, ...(name === "flash" ? ["shed"] : []), "--port", port, "--timeout", "1"];
    expectFailure(await startCli(words, { cwd }).ended, /did not answer.*locked. To get back in, hold its button/);
  },
);

testWith(SLOW, POSIX)("a script is private while it lasts, and goes even at kill -9", async () => {
  let heard = false;
  const port = await serve({ write: () => (heard = true), onData() {} });
  const { start, temporary } = await home();
  const run = start(["--port", port]);
  await vi.waitUntil(() => heard, { timeout: 60_000 });
  const folder = join(temporary, readdirSync(temporary)[0]);
  expect([folder, join(folder, "script.js")].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
  run.child.kill("SIGKILL");
  await vi.waitUntil(() => !readdirSync(folder).length, { timeout: 20_000 });
});

testWith(
  SLOW,
  SOCAT,
  LINUX,
)("a serial board is identified, and --board checks it", async () => {
  const bench = await simulatedBench("MDBT42Q");
  const { start, cwd } = await home();
  const path = join(cwd, "ttyUSB0");
  await pty(path, `tcp:${bench.port}`);
  // The Espruino CLI opens only the ports that udev lists.
  writeFileSync(join(cwd, "udevadm"), `#!/bin/sh\nprintf 'P: /a\\nN: ttyUSB0\\nE: DEVNAME=${path}\\n\\n'\n`);
  chmodSync(join(cwd, "udevadm"), 0o755);
  const run = start(["--port", path, "--board", "puck"], { PATH: `${cwd}:${process.env.PATH}` });
  expectFailure(await run.ended, /the attached board is MDBT42Q, not PUCKJS/);
  expect(filesOn(bench.board)).toEqual([]);
});

testWith(SLOW)("an old Espruino is refused the thumb back end, and otherwise gets the next best", async () => {
  const process = { env: { BOARD: "PUCKJS", VERSION: "2v17" }, on() {} };
  const { port } = await simulatedBench("PUCKJS", { globals: { process } });
  const { flash } = await home();
  expectFailure(await flash("--port", port, "--backend", "thumb"), /needs Espruino 2v18 or later.* has 2v17/);
  expect((await flash("--port", port)).stderr).toMatch(/builtin back end[^]*Flashed and verified/);
});

test("--dry-run shows the plan and its warnings, and changes nothing", async () => {
  const { flash, entry, cwd } = await home();
  const before = entry();
  const words = ["--dry-run", "--board", "bangle.js 2", "--port", "c0:00:00:00:00:01"];
  const { code, stdout, stderr } = await flash(...words);
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/Bangle.js 2, advert[^]*fresh counter[^]*sealed[^]*first reading[^]*locks the console/),
  ]);
  expect(stderr).toMatch(/^Warning: On a Bangle.*launcher.\n$/);
  expect((await flash(...words, "--plain-keys")).stderr).toMatch(/since --plain-keys.*overhear[^]*launcher/);
  expect([entry(), readdirSync(cwd)]).toEqual([before, ["keyring.json"]]);
});

test.for([
  [[], /--port/],
  [["--port", "Puck"], /expected a serial port/],
  [["--board", "kaluma", "--port", "127.0.0.1:1"], /USB serial port/],
])("%j is wrong usage", async ([words, message]) => {
  expectFailure(await (await home()).flash(...words), message, 2);
});

describeWith(SOCAT)("Kaluma, over a pty", () => {
  /** Takes the command line of one release, and sends the program as the simulated board takes it. */
  const tool = (command, sends) => `
    const { SerialPort } = require(${JSON.stringify(createRequire(import.meta.url).resolve("serialport"))});
    const words = process.argv.slice(2);
    if (${sends} && words.slice(0, -1).join(" ") === "${command} --port") {
      const port = new SerialPort({ path: words.at(-1), baudRate: 115200 });
      const program = require("fs").readFileSync(words[1], "latin1");
      let heard = "";
      port.on("data", (data) => (heard += data).includes("Done") && port.isOpen && port.close());
      port.write(".flash -w\\r" + program + "\\r");
    }`;

  test.for(
    firstOrAll([
      ["1.0.0", "write program.js", true, /Flashed and verified shed/],
      ["1.4.0", "flash program.js --no-load", true, /Flashed and verified shed/],
      ["1.4.0", "flash program.js --no-load", false, /the program did not read back/],
    ]),
  )("with a stand-in for release %s: %s; it sends: %s", async ([version, command, sends, message]) => {
    const bench = await simulatedBench("KALUMA_PICO");
    const { flash, cwd } = await home();
    const folder = join(cwd, "node_modules/@kaluma/cli");
    mkdirSync(join(folder, "bin"), { recursive: true });
    writeFileSync(join(folder, "package.json"), JSON.stringify({ version }));
    writeFileSync(join(folder, "bin/kaluma.js"), tool(command, sends));
    await pty(join(cwd, "usb"), `tcp:${bench.port},nodelay`);
    const { code, stderr } = await flash("--board", "kaluma", "--port", join(cwd, "usb"));
    expect([code, stderr]).toEqual([sends ? 0 : 1, expect.stringMatching(message)]);
  });
});

testWith(SLOW, compiler("avr"))("each AVR image is private, and has a key of its own", async () => {
  const { flash, entry, cwd } = await home({}, "../it's");
  const images = () => readdirSync(join(cwd, "build")).map((name) => join(cwd, "build", name));
  function eepromHolds({ secret }) {
    const data = (file) => readFileSync(file, "latin1").replace(/^.{9}|..\n/gm, "");
    const key = hex(deriveKeys(bytes(secret)).uplinkKey).toUpperCase();
    return images().filter((file) => file.endsWith(".eep") && data(file).includes(key)).length;
  }
  const first = await flash("--board", "uno", "--port", "/dev/ttyACM0");
  expect(first.stdout).toMatch(
    /^avrdude -p m328p -c arduino -P \/dev\/ttyACM0 -b 115200 -D -U flash:w:build\/_it_s-\w{6}\.prov/m,
  );
  expect(images().map((file) => statSync(file).mode & 0o777)).toEqual([0o600, 0o600, 0o600]);
  const used = entry();
  expectFailure(await flash("--board", "uno"), /has been used.*--new-key/);
  expect((await flash("--board", "uno", "--new-key")).stderr).toContain("has a new key");
  expect(entry().secret).not.toBe(used.secret);
  expect([eepromHolds(used), eepromHolds(entry())]).toEqual([1, 1]);
});
