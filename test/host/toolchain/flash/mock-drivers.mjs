// Loaded into the Espruino CLI in place of all its drivers: one Puck.js behind noble. No adapter or bus is opened.
import { EventEmitter } from "node:events";
import { appendFileSync, readFileSync } from "node:fs";
import Module from "node:module";

const { MOCK_LOG, MOCK_MISSES, MOCK_SILENT, MOCK_BUSY } = process.env;
const note = (line) => appendFileSync(MOCK_LOG, `${line}\n`);
const emitter = (members) => Object.assign(new EventEmitter(), members);
const uuid = (digit) => `6e40000${digit}b5a3f393e0a9e50e24dcca9e`;
const inRange = readFileSync(MOCK_LOG, "utf8").split("run").length > Number(MOCK_MISSES);
note("run");

let typed = "";
const fromBoard = emitter({ uuid: uuid(3), subscribe: (done) => setTimeout(done) });
let busy = false;

/** Asks for a pause in the midst of the script, as a board does whose input buffer is filling. */
function pause() {
  busy = true;
  note("XOFF");
  fromBoard.emit("data", Buffer.from("\x11text\x13"));
  setTimeout(() => ((busy = false), note("XON"), fromBoard.emit("data", Buffer.from("\x11"))), 200);
}

function write(bytes, _, done) {
  if (busy) note("overflow");
  if (MOCK_BUSY && !typed.includes("ssSaid") && (typed + bytes).includes("ssSaid")) pause();
  typed += bytes;
  const [, start] = /ssAt=(\d+),[^]*else ssEnd\(\);/.exec(typed) ?? [];
  const answer = start && !MOCK_SILENT ? `@${start}=0,0;\r\n>` : "\r\n>";
  if (bytes.includes(10)) setTimeout(() => fromBoard.emit("data", Buffer.from(answer)));
  setTimeout(done);
}

const board = emitter({
  address: "c8:2b:96:a1:d4:10",
  advertisement: { localName: "Puck.js d410" },
  connect: (done) => (note("connect"), setTimeout(done)),
  // It takes a while, and does not happen if the process has gone by then.
  disconnect: () => setTimeout(() => (note("disconnect"), board.emit("disconnect")), 100),
  discoverAllServicesAndCharacteristics: (done) =>
    done(null, [{ uuid: uuid(1) }], [{ uuid: uuid(2), write }, fromBoard]),
});
const noble = emitter({
  startScanning: () => inRange && setTimeout(() => noble.emit("discover", board)),
  stopScanning() {},
}).once("newListener", () => setTimeout(() => noble.emit("stateChange", "poweredOn")));

const load = Module._load;
Module._load = function (name, ...rest) {
  if (/node-ble|dbus/.test(name)) throw (note("D-Bus"), new Error("no D-Bus"));
  if (/noble|hci-socket/.test(name)) return noble;
  if (name === "serialport") return { SerialPort: { list: async () => [] } };
  return load.call(this, name, ...rest);
};
