// Ways to a Kaluma board: the real @kaluma/cli, and flashing an emulated Pico on its own time.
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { vi } from "vitest";
import { createReceiver } from "../../host/gateway/receiver/receiver.js";
import { install } from "../../host/toolchain/flash/install.js";
import { kalumaSender } from "../../host/toolchain/flash/kaluma-cli.js";
import { kalumaTerminal } from "../../host/toolchain/flash/kaluma-repl.js";
import { attachKaluma } from "../../host/toolchain/flash/kaluma.js";
import { exchange } from "../../sim/images/console.js";
import { ymodemPackets } from "../../sim/images/ymodem.js";
import { framesIn } from "../firmware/native/frames.js";
import { runUntil } from "./pico.js";
import { need } from "./needs.js";
import { upstream } from "./upstream.js";

/** The need for a checkout of the CLI in which its dependencies are installed. They need not be built. */
export const kalumaCli = (checkout) =>
  need(
    existsSync(join(upstream(checkout) ?? "/nonexistent", "node_modules/crc")),
    `an installed checkout of ${checkout}`,
  );

/**
 * Installs the real CLI in a folder. Its serial driver, which is native and old, gives way to ours, behind a list of
 * ports that the test names: `list` is the body of that function.
 */
export function installKalumaCli(cwd, checkout, list) {
  const [source, scope] = [upstream(checkout), join(cwd, "node_modules/@kaluma")];
  const driver = join(scope, "cli/node_modules/serialport");
  mkdirSync(driver, { recursive: true });
  for (const part of ["bin", "lib", "util", "package.json"].filter((name) => existsSync(join(source, name))))
    cpSync(join(source, part), join(scope, "cli", part), { recursive: true });
  symlinkSync(join(source, "node_modules"), join(scope, "node_modules"));
  writeFileSync(
    join(driver, "index.js"),
    `const { SerialPort } = require(${JSON.stringify(createRequire(import.meta.url).resolve("serialport"))});
    module.exports = class extends SerialPort {
      constructor(path, options) { super({ ...options, path }); }
      static async list() { ${list} }
    };`,
  );
}

/** Sends programs to this port with the CLI that is installed in that folder. */
export function senderIn(cwd, name) {
  const folder = vi.spyOn(process, "cwd").mockReturnValue(cwd);
  const send = kalumaSender({ place: { kind: "serial", name }, timeout: 300 });
  folder.mockRestore();
  return send;
}

/** The Pico's console as `flash` and `selftest` use it, on its own time. Only the transfer of a program is the test's. */
export function attachPico(pico) {
  const connection = { ...pico.console, closed: new Promise(() => undefined), close() {} };
  const terminal = kalumaTerminal({ open: async () => (pico.console.open(), connection) }, 600);

  async function send(code) {
    exchange(pico, ".flash -w\r", /YMODEM.*\n/s);
    for (const packet of ymodemPackets("program.js", Buffer.from(code)))
      exchange(pico, packet, new RegExp(String.fromCharCode(6)));
    exchange(pico, "", /Done/);
  }

  return attachKaluma(terminal, send);
}

/** `flash`, from its `install` down. */
export function flashOnDesk(desk, firmware, options = {}) {
  const job = { keyring: join(desk.cwd, "keyring.json"), name: "shed", firmwareFor: async () => firmware, ...options };
  return desk.during(install(attachPico(desk.board), { createReceiver, onStage() {}, onNewKey() {}, ...job }));
}

/** Listens to the Pico's UART from now on. The result runs it until its first frame, and gives that, opened.
 * A link keeps the first counter of a boot for itself, so the frame has the second. */
export function firstFrame(pico, { uplinkKey }) {
  const wire = [];
  pico.uart.onData((bytes) => wire.push(...bytes));
  return () => {
    runUntil(pico, () => framesIn(wire, uplinkKey).length, 10);
    return framesIn(wire, uplinkKey)[0];
  };
}
