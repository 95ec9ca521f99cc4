// What we make of the real @kaluma/cli when it cannot reach the board.
import { once } from "node:events";
import { realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SerialPort } from "serialport";
import { expect, onTestFinished, test } from "vitest";
import { installKalumaCli, kalumaCli, senderIn } from "../../../support/kaluma.js";
import { describeWith, SLOW, SOCAT, testWith } from "../../../support/needs.js";
import { ptyPair } from "../../../support/pty.js";
import { scratch } from "../../../support/scratch.js";

const send = (cwd, name) => senderIn(cwd, name)("program");
const listing = (path) => `return [{ path: ${JSON.stringify(path)} }]`;

describeWith(SLOW, kalumaCli("kaluma-cli"))("@kaluma/cli", () => {
  test.for([
    ["is not listed", () => "return []", /did not find .*board in the system's list.*kaluma ports/],
    ["is listed and gone", listing, /found .*board gone/],
    [
      "cannot be listed",
      () =>
        'await require("events").once(require("child_process").spawn("udevadm", { env: { PATH: __dirname } }), "exit")',
      /without udevadm/,
    ],
  ])("names the cause when the port %s", async ([, list, cause]) => {
    const cwd = scratch();
    installKalumaCli(cwd, "kaluma-cli", list(join(cwd, "board")));
    await expect(send(cwd, join(cwd, "board"))).rejects.toThrow(cause);
  });

  testWith(SOCAT)("is given a link's target, and names a port that is in use", async () => {
    const cwd = scratch();
    const [link] = (await ptyPair(cwd)).ends;
    const holder = new SerialPort({ path: link, baudRate: 115200 });
    await once(holder, "open");
    onTestFinished(() => void holder.close(() => undefined));
    installKalumaCli(cwd, "kaluma-cli", listing(realpathSync(link)));
    await expect(send(cwd, link)).rejects.toThrow(`found ${realpathSync(link)} open in another program`);
  });

  test("names a serial driver that was never built", async () => {
    const cwd = scratch();
    installKalumaCli(cwd, "kaluma-cli", "");
    const bindings = join(cwd, "node_modules/@kaluma/cli/node_modules/serialport/index.js");
    writeFileSync(bindings, 'require("bindings")({ bindings: "absent.node", module_root: __dirname })');
    await expect(send(cwd, join(cwd, "board"))).rejects.toThrow("npm rebuild");
  });
});
