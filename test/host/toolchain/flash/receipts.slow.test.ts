// The real Espruino CLI, and a console that loses whatever comes while it is busy, as a UART's does.
import { once } from "node:events";
import { createServer } from "node:net";
import { runInNewContext } from "node:vm";
import { expect, onTestFinished, test } from "vitest";
import { runSteps } from "../../../../host/toolchain/flash/console.js";
import { espruinoTerminal } from "../../../../host/toolchain/flash/espruino-cli.js";
import { parsePlace } from "../../../../host/toolchain/flash/place.js";

const BUSY_MILLISECONDS = 200;

async function slowConsole({ lostReceipts = 0 } = {}) {
  const server = createServer((socket) => {
    const log = (text) => (text === "@1." && lostReceipts-- > 0) || socket.write(`${text}\r\n`);
    const globals = { console: { log } };
    let [line, busy] = ["", false];
    function run(code) {
      try {
        runInNewContext(code, globals);
      } catch {
        socket.write("Uncaught\r\n");
      }
      busy = false;
      socket.write(">");
    }
    socket.on("error", () => undefined);
    socket.on("data", (bytes) => {
      for (const character of bytes.toString("latin1")) {
        if (busy) return;
        if (character >= " ") line += character;
        if (character !== "\n") continue;
        busy = line.includes("ssAt");
        if (busy) setTimeout(run, BUSY_MILLISECONDS, line);
        else socket.write("\r\n>");
        line = "";
      }
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return espruinoTerminal({ place: parsePlace(`127.0.0.1:${server.address().port}`), baud: 9600, timeout: 60 });
}

const saying = (value) => ({ what: `say ${value}`, code: `ssSay(${value})` });

test("over a wire, each line waits until the one before is done", async () => {
  expect(await runSteps(await slowConsole(), [1, 2, 3].map(saying))).toEqual([1, 2, 3]);
});

test("a line that throws is done too, and is named", async () => {
  const steps = [saying(1), saying("nothing"), saying(3)];
  await expect(runSteps(await slowConsole(), steps)).rejects.toThrow("the board did not say nothing");
});

test("after a lost receipt, the later lines still wait", async () => {
  expect(await runSteps(await slowConsole({ lostReceipts: 1 }), [1, 2, 3].map(saying))).toEqual([1, 2, 3]);
});
