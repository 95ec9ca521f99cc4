// An emulated board on a desk: its ports on loopback, and the CLI beside it with its timers on the board's time. So a
// slow or busy computer makes no link time out, and half a minute between readings passes at once.
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { once } from "node:events";
import { createServer } from "node:net";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { packageRoot } from "../../host/system/package.js";
import { cliInProcess } from "./cli.js";
import { scratch } from "./scratch.js";

/** Serves a byte stream to one client at a time. Its `open` and `close`, if it has them, follow the connection. */
async function serve(stream) {
  const served = { client: undefined };
  const server = createServer({ noDelay: true }, (socket) => {
    served.client?.destroy();
    served.client = socket;
    stream.onData((bytes) => socket.writable && socket.write(bytes));
    stream.open?.();
    socket.on("data", (bytes) => stream.write(bytes)).on("error", () => undefined);
    socket.on("close", () => served.client === socket && stream.close?.());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => (served.client?.destroy(), void server.close()));
  return Object.assign(served, { port: server.address().port });
}

/** Gives a check for whether this process is waiting on the kernel: for a file, or for bytes to cross loopback. */
function watchKernel(servers) {
  const sockets = [];
  const onSocket = ({ socket }) => sockets.push(socket);
  subscribe("net.client.socket", onSocket);
  onTestFinished(() => void unsubscribe("net.client.socket", onSocket));

  function inFlight(socket) {
    const server = servers.find(({ port }) => port === socket.remotePort);
    if (socket.destroyed || !server) return false;
    const far = server.client;
    if (far?.remotePort !== socket.localPort) return true;
    return !far.destroyed && (far.bytesRead < socket.bytesWritten || socket.bytesRead < far.bytesWritten);
  }
  return () => sockets.some(inFlight) || process.getActiveResourcesInfo().some((name) => /^(FSReq|Connect)/.test(name));
}

/** Puts the built CLI's timers on this clock, until the result is called. */
async function borrowClock(clock) {
  const { nodeClock } = await import(`${packageRoot}/dist/lib/host/system/clock.js`);
  const own = { ...nodeClock };
  nodeClock.after = clock.after;
  if (own.now) nodeClock.now = () => clock.now;
  return () => Object.assign(nodeClock, own);
}

/** Emulated seconds after which a command is taken to hang. */
const LONGEST_COMMAND = 1800;

/**
 * Takes a board with a `clock` and the byte streams `console` and `uart`. In the result, `console` and `link` are the
 * words that lead a command to those, and `cwd` holds the keyring.
 */
export async function emulatedDesk(board, cwd = scratch()) {
  const { clock } = board;
  const servers = [await serve(board.console), await serve(board.uart)];
  const waitsOnKernel = watchKernel(servers);

  /**
   * Runs the board until the promise settles. Work in another process, or on real timers, needs `realTime`, which keeps
   * the board from getting ahead of it.
   */
  async function during(promise, { realTime = false } = {}) {
    let settled = false;
    void promise.catch(() => undefined).then(() => (settled = true));
    const end = clock.now + LONGEST_COMMAND * 1000;
    for (let due = performance.now(); !settled; await nextTurn()) {
      if (waitsOnKernel()) continue;
      if (clock.now > end) {
        process.emit("SIGINT");
        throw new Error(`a command is still running after ${LONGEST_COMMAND} emulated seconds`);
      }
      const before = clock.now;
      if (!clock.step()) clock.advance(1);
      due = Math.max(due + clock.now - before, performance.now() - 50);
      if (realTime && due > performance.now() + 5) await sleep(due - performance.now());
    }
    return promise;
  }

  return {
    board,
    cwd,
    during,
    // The makers' tools wait in real time, however slowly the board runs.
    console: ["--port", `tcp://127.0.0.1:${servers[0].port}`, "--timeout", "300"],
    link: ["--tcp", `127.0.0.1:${servers[1].port}`],
    /** As `cli`. */
    async cli(words, { env } = {}) {
      const giveBack = await borrowClock(clock);
      return during(cliInProcess(words, { cwd, env }), { realTime: words.includes("--port") }).finally(giveBack);
    },
  };
}
