// Boards that the built CLI can reach: a console on loopback TCP, and a UART.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { engineCommand, startEngine, storeFiles } from "../../sim/engines.js";
import { createBoard } from "../../sim/index.js";
import { findBoard } from "../../src/host/boards.js";
import { M } from "../support/bytes.js";
import { scratch } from "../support/scratch.js";

export const hasSocat = !spawnSync("socat", ["-V"]).error;
export const hasEngine = (engine) => hasSocat && !!engineCommand(engine);

/** Offers a byte stream on loopback, to one client at a time. */
export async function serve(stream) {
  let client;
  stream.onData((bytes) => client?.write(bytes));
  const server = createServer((socket) => {
    client = socket.setNoDelay().on("error", () => {});
    socket.on("data", (bytes) => stream.write(bytes));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void (client?.destroy(), server.close()));
  return `127.0.0.1:${server.address().port}`;
}

/** Runs socat with a pty at `path` as its first end. */
export async function pty(path, otherEnd) {
  const socat = spawn("socat", [`pty,link=${path},raw,echo=0`, otherEnd]);
  onTestFinished(() => void socat.kill());
  await vi.waitUntil(() => existsSync(path), { timeout: 20_000 });
}

/** A blank simulated board that runs in real time. */
export async function simulatedBench(name = "PUCKJS", options = {}) {
  const board = createBoard({ firmware: { board: findBoard(name) }, address: M, ...options });
  const ticker = setInterval(() => board.clock.advance(10), 10);
  onTestFinished(() => clearInterval(ticker));
  board.powerOn();
  const adverts = [];
  board.onAdvert((advert) => advert[4] === 0x16 && adverts.push(Buffer.from(advert).toString("hex")));
  return {
    board,
    port: await serve(board.console),
    link: ["--tcp", await serve(board.uart)],
    adverts: () => adverts,
    async reboot({ button = false } = {}) {
      board.powerOff();
      if (button) board.powerOnWithButton();
      else board.powerOn();
    },
  };
}

/** What the Linux build lacks: a radio, a sensor and a UART. The rest is the interpreter's own. */
const standIns = (
  folder,
) => `var NRF={getAddress:function(){return "${M.toLowerCase()}"},getBattery:function(){return 3},
setAdvertising:function(a){if(a[4]==22)require("fs").appendFileSync("air",btoa(a)+"\\n")}};
E.getTemperature=function(){return 21.5};
Serial1.path="${folder}/board-uart";
require("fs").writeFileSync("booted","1")`;

/** A blank real interpreter. As on any wired board, its console stays on USB, so it needs no button. */
export async function realBench(engine = "espruino") {
  const folder = scratch({ air: "" });
  await storeFiles(engine, folder, { ".boot0": standIns(folder) });
  await pty(join(folder, "board-uart"), `pty,link=${folder}/uart,raw,echo=0`);
  let child;
  let listener;
  async function reboot() {
    if (child?.kill("SIGKILL")) await once(child, "close");
    rmSync(join(folder, "booted"), { force: true });
    child = startEngine(engine, folder);
    child.stdin.on("error", () => {});
    child.stdout.on("data", (bytes) => listener?.(bytes));
    await vi.waitUntil(() => existsSync(join(folder, "booted")), { timeout: 30_000 });
  }
  onTestFinished(() => void child.kill("SIGKILL"));
  await reboot();
  const console = { write: (bytes) => child.stdin.write(bytes), onData: (next) => (listener = next) };
  return {
    folder,
    reboot,
    console,
    crashed: () => child.signalCode === "SIGSEGV",
    port: await serve(console),
    link: ["--serial", join(folder, "uart")],
    adverts: () =>
      readFileSync(join(folder, "air"), "latin1")
        .split("\n")
        .slice(0, -1)
        .map((line) => Buffer.from(line, "base64").toString("hex")),
  };
}
