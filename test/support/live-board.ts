import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";
import { createBoard } from "../../sim/index.js";
import { provision } from "../../host/index.js";
import { K } from "./bytes.js";
import { buildApp, KEYS } from "./firmware.js";

export const KEYRING = JSON.stringify({
  format: "sensorseal-keyring",
  version: 1,
  devices: [{ name: '=shed/#"+', secret: K, id: KEYS.device, keyId: 0 }],
});

/** Counts up, one message at a time, and tells the test of each acknowledgement and command. */
const APP = `import { bthome, encodeReadings, startLink } from "sensorseal/firmware";
const link = startLink({ onCommand: (bytes) => commanded(bytes.join()) });
function send(count) {
  link.send(encodeReadings([bthome.count(count)]), () => { acknowledged(count); setTimeout(() => send(count + 1), 100); });
}
send(0);`;

let built;

/** A simulated board on real time, with its UART free for a socket or a pty. */
export async function liveBoard() {
  const firmware = await (built ??= buildApp(APP, { board: "KALUMA_PICO" }));
  const [acknowledged, commands] = [[], []];
  const globals = { acknowledged: (count) => acknowledged.push(count), commanded: (bytes) => commands.push(bytes) };
  const board = createBoard({ firmware, files: provision(firmware, KEYS), globals });
  board.powerOn();
  const timer = setInterval(() => board.clock.advance(100), 5);
  onTestFinished(() => clearInterval(timer));
  return { board, acknowledged, commands };
}

/** Bridges a board's UART to a loopback port, one client at a time. */
export async function bridge(board) {
  let client;
  const server = createServer({ noDelay: true }, (socket) => {
    client?.destroy();
    client = socket.on("data", (data) => board.uart.write(data)).on("error", () => undefined);
  });
  board.uart.onData((bytes) => client?.write(bytes));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => (client?.destroy(), void server.close()));
  return { place: `127.0.0.1:${server.address().port}`, drop: () => client.destroy() };
}
