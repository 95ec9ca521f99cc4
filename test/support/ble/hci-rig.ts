// A board behind the real bleno, on modelled controllers. The computer's end is for a real noble.
import { once } from "node:events";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { LINUX, need } from "../needs.js";
import { scratch } from "../scratch.js";
import { withPreload } from "./away.js";
import { createAir } from "./controllers.js";
import { blenoOn } from "./libraries.js";

const require = createRequire(import.meta.url);

function installed(name) {
  try {
    return void require.resolve(name);
  } catch {
    return need(false, name);
  }
}

/** Elsewhere the libraries use the system's stack, and not HCI. npm may leave out the Espruino CLI's noble. */
export const HCI = LINUX;
export const TOOLS_NOBLE = HCI ?? installed("@abandonware/noble");

/** What a Puck.js agrees to. */
const MTU = 53;
const uuid = (part) => `6e40000${part}b5a3f393e0a9e50e24dcca9e`;

function uartService(onWrite, onSubscribe) {
  const Characteristic = require("@stoprocent/bleno/lib/characteristic");
  const PrimaryService = require("@stoprocent/bleno/lib/primary-service");
  const characteristics = [
    new Characteristic({
      uuid: uuid(2),
      properties: ["write", "writeWithoutResponse"],
      onWriteRequest: (_connection, bytes, _offset, _unanswered, done) => (onWrite(bytes), done(0)),
    }),
    new Characteristic({
      uuid: uuid(3),
      properties: ["notify"],
      onSubscribe: (_connection, size, send) => onSubscribe({ size, send }),
      onUnsubscribe: () => onSubscribe(undefined),
    }),
  ];
  return new PrimaryService({ uuid: uuid(1), characteristics });
}

/** Puts the board on the air, with this many milliseconds between connection events. */
export async function onAir(board, interval = 7.5) {
  let [subscriber, unsent] = [undefined, Buffer.alloc(0)];
  // Espruino sends one notification at each connection event.
  const air = createAir(board, interval, () => {
    if (!subscriber || !unsent.length || air.peripheral.queue.length > 1) return;
    subscriber.send(unsent.subarray(0, subscriber.size));
    unsent = unsent.subarray(subscriber.size);
  });
  onTestFinished(air.stop);
  board.on("data", (bytes) => subscriber && (unsent = Buffer.concat([unsent, bytes])));
  const bleno = blenoOn(air.peripheral);
  await once(bleno, "stateChange");
  bleno._bindings._gatt.maxMtu = MTU;
  bleno.setServices([
    uartService(
      (bytes) => board.write(bytes),
      (next) => (subscriber = next),
    ),
  ]);
  bleno.on("accept", board.connect).on("disconnect", () => {
    [subscriber, unsent] = [undefined, Buffer.alloc(0)];
    board.disconnect();
  });
  return air;
}

/** The variables that give a command, and its children, this controller as their adapter. */
export async function adapterFor({ central }) {
  const path = join(scratch(), "hci");
  const clients = new Set();
  central.on("data", (packet) => clients.forEach((client) => client.write(Buffer.of(packet.length, ...packet))));
  const server = createServer((client) => {
    let held = Buffer.alloc(0);
    clients.add(client.on("error", () => {}).on("close", () => clients.delete(client)));
    client.on("data", (bytes) => {
      for (
        held = Buffer.concat([held, bytes]);
        held.length && held.length > held[0];
        held = held.subarray(1 + held[0])
      ) {
        central.write(held.subarray(1, 1 + held[0]));
      }
    });
  });
  await once(server.listen(path), "listening");
  onTestFinished(() => void (clients.forEach((client) => client.destroy()), server.close()));
  return { HCI_RIG: path, NODE_OPTIONS: withPreload("hci-socket.cjs") };
}
