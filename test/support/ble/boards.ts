// Boards as a radio sees them: "advert", "data" and "off" events, and `connect`, `write` and `disconnect`.
import { EventEmitter } from "node:events";
import { onTestFinished } from "vitest";
import { findBoard } from "../../../host/toolchain/boards.js";
import { createBoard } from "../../../sim/index.js";
import { bytes, M } from "../bytes.js";

export const NAME = "Puck.js 80a5";

export const nameAdvert = (name) => Buffer.concat([Buffer.of(2, 1, 6, name.length + 1, 9), Buffer.from(name)]);

/** As Espruino starts: its name, and the UART's UUID in the scan response. */
const AT_POWER_ON = {
  data: nameAdvert(NAME),
  response: bytes("11079ecadc240ee5a9e093f3a3b50100406e"),
  connectable: true,
  interval: 375,
};

/** Advertises `advert` for as long as the test lasts, unless it is connected. */
function radio(members) {
  const board = Object.assign(new EventEmitter(), { address: M, advert: AT_POWER_ON, connected: false }, members);
  let timer;
  (function advertise() {
    timer = setTimeout(advertise, board.advert.interval);
    if (!board.connected) board.emit("advert", board.advert);
  })();
  onTestFinished(() => clearTimeout(timer));
  return board;
}

/** A simulated Puck.js that keeps pace with the timers, real or fake. It is blank unless it is given firmware. */
export function simulatedPuck(options = {}) {
  function setAdvertising(data, { interval, connectable } = {}) {
    const { advert } = board;
    board.advert = {
      ...advert,
      data: data.length ? Buffer.from(data) : AT_POWER_ON.data,
      interval: interval ?? advert.interval,
      connectable: connectable ?? advert.connectable,
    };
  }
  const globals = {
    ...options.globals,
    // A new one at each boot, since a trial replaces its members.
    get NRF() {
      return { setAdvertising };
    },
  };
  const chip = createBoard({ firmware: { board: findBoard("PUCKJS") }, address: M, ...options, globals });
  const board = radio({
    connect: () => void (board.connected = chip.ble.connect()),
    disconnect: () => void ((board.connected = false), chip.ble.disconnect()),
    write: (bytes) => (chip.consoleOpen ? chip.console : chip.ble).write(bytes),
    restart({ button = false } = {}) {
      chip.powerOff();
      board.advert = AT_POWER_ON;
      board.emit("off");
      if (button) chip.powerOnWithButton();
      else chip.powerOn();
    },
  });
  for (const stream of [chip.console, chip.ble]) stream.onData((bytes) => board.connected && board.emit("data", bytes));
  const ticker = setInterval(() => chip.clock.advance(10), 10);
  onTestFinished(() => clearInterval(ticker));
  chip.powerOn();
  return board;
}

/** A real interpreter from `realBench`, with its console on the radio. Once it has sent a reading, it takes no connection. */
export function interpreterOnAir(bench) {
  const board = radio({
    connect: () => void (board.connected = true),
    disconnect: () => void (board.connected = false),
    write: (bytes) => bench.console.write(bytes),
  });
  bench.console.onData((bytes) => board.connected && board.emit("data", bytes));
  const ticker = setInterval(() => {
    const last = bench.adverts().at(-1);
    if (last) board.advert = { data: bytes(last), connectable: false, interval: 1000 };
  }, 100);
  onTestFinished(() => clearInterval(ticker));
  return board;
}
