// Boards that the built CLI can reach: a console on loopback TCP, and a UART.
import { spawn, spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { startEngine, storeFiles } from "../../../../sim/engines.js";
import { createBoard } from "../../../../sim/index.js";
import { findBoard } from "../../../../host/toolchain/boards.js";
import { M } from "../../../support/bytes.js";
import { scratch } from "../../../support/scratch.js";
import { SOCAT } from "../../../support/needs.js";
import { real } from "../../../support/engines.js";
import { quickConsole } from "./quick-x25519.js";

/** The need for an interpreter that can be flashed, and can stand on a bench. */
export const realFlashing = (engine) =>
  real(engine, "name", "fs", "aes", ...(engine === "espruino-arm" ? ["native"] : [])) ?? SOCAT;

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
    port: await serve(quickConsole(board)),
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
  more,
) => `var NRF={getAddress:function(){return "${M.toLowerCase()}"},getBattery:function(){return 3},
setAdvertising:function(a){if(a[4]==22||a[4]==255)require("fs").appendFileSync("air",btoa(a)+"\\n")}};
E.getTemperature=function(){return 21.5};
E.getAnalogVRef=function(){return 3};
Serial1.path="${folder}/board-uart";
${more};
require("fs").writeFileSync("booted","1")`;

/**
 * The Linux build fills its input queue from a thread, with no lock, so it can lose input or crash. On one core, and
 * with neither thread cutting in on the other as it wakes, the two keep out of each other's way.
 */
function oneAtATime() {
  const wrapper = ["taskset", "-c", `${randomInt(availableParallelism())}`, "chrt", "--batch", "0"];
  return spawnSync(wrapper[0], [...wrapper.slice(1), "true"]).status === 0 ? wrapper : [];
}

/**
 * A blank real interpreter. As on any wired board, its console stays on USB, so it needs no button.
 * `more` is further stand-in code, which runs at every boot and reset before the program.
 */
export async function realBench(engine = "espruino", more = "") {
  const folder = scratch({ air: "" });
  await storeFiles(engine, folder, { ".boot0": standIns(folder, more) });
  await pty(join(folder, "board-uart"), `pty,link=${folder}/uart,raw,echo=0`);
  const wrapper = oneAtATime();
  let child;
  let listener;
  async function reboot() {
    if (child?.kill("SIGKILL")) await once(child, "close");
    rmSync(join(folder, "booted"), { force: true });
    child = startEngine(engine, folder, [], wrapper);
    child.stdin.on("error", () => {});
    child.stdout.on("data", (bytes) => listener?.(bytes));
    await vi.waitUntil(() => existsSync(join(folder, "booted")), { timeout: 60_000, interval: 10 });
  }
  onTestFinished(() => void child.kill("SIGKILL"));
  await reboot();
  const console = {
    // The Espruino CLI sends Ctrl-C when a prompt is slow to come. Unlike a board, the Linux build exits at the
    // second, so that is let through only to a test that has asked for it, and once.
    interrupts: 0,
    write(bytes) {
      child.stdin.write(Buffer.from(bytes, "latin1").filter((byte) => byte !== 3 || console.interrupts-- > 0));
      console.interrupts = Math.max(0, console.interrupts);
    },
    onData: (next) => (listener = next),
  };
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

/** Types straight into a real bench, with no Espruino CLI. After `steps` steps in all, the rest are lost. */
export function terminalOf({ console }, steps = Infinity) {
  return {
    async type(lines, end, reset) {
      let transcript = "";
      const until = (check) => vi.waitUntil(check, { timeout: 120_000, interval: 20 });
      console.onData((bytes) => (transcript += bytes.toString("latin1")));
      if (reset) {
        console.write("\x10reset();\n");
        await until(() => transcript.includes("espruino.com"));
      }
      const sent = lines.filter((line, at) => !at || at === lines.length - 1 || steps-- > 0);
      console.write(sent.map((line) => `\x10${line}\n`).join(""));
      await until(() => end.test(transcript));
      return transcript;
    },
  };
}
