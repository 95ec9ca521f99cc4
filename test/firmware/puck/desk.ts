// The Puck.js's Nordic UART on loopback, for commands that would otherwise need a radio.
import { onTestFinished } from "vitest";
import { emulatedDesk } from "../../support/emulated-desk.js";
import { eventually } from "../../support/puck.js";

const [PACKET, XON, XOFF] = [20, 17, 19];

/** Once open, it connects as a central does: at the next advert that allows it. */
function bluetoothPort(puck, { heedsXoff }) {
  let connection, listener;
  let [open, held, unsent] = [false, false, []];
  let writing;

  async function writeAll(to) {
    while (to === connection && unsent.length && !held) await to.writePacket(Buffer.from(unsent.splice(0, PACKET)));
  }

  function flush() {
    if (!connection || writing) return;
    writing = writeAll(connection)
      .catch(() => undefined)
      .then(() => {
        writing = undefined;
        if (unsent.length && !held) flush();
      });
  }

  function hear(bytes) {
    const last = bytes.findLast((byte) => byte === XON || byte === XOFF);
    if (heedsXoff && last) held = last === XOFF;
    listener(bytes);
    flush();
  }

  function close() {
    connection?.close();
    [connection, open, held, unsent] = [undefined, false, false, []];
  }

  puck.on("advert", () => {
    if (!open || !puck.connectable()) return;
    connection = puck.connect();
    connection.onData(hear);
    flush();
  });
  // The board is closed with the test, perhaps before the socket.
  onTestFinished(close);
  return {
    close,
    open: () => (close(), (open = true)),
    write: (bytes) => (unsent.push(...bytes), flush()),
    onData: (next) => (listener = next),
  };
}

/** Types at the Bluetooth console as the Espruino CLI does, but on the board's time and at the radio's speed. */
export function terminalOn(puck) {
  const port = bluetoothPort(puck, { heedsXoff: true });
  let transcript = "";
  port.onData((bytes) => (transcript += bytes.toString("latin1")));
  port.open();

  async function type(lines, end) {
    transcript = "";
    port.write(Buffer.from(lines.map((line) => `\x10${line}\n`).join(""), "latin1"));
    await eventually(puck, () => end.test(transcript));
    return transcript;
  }

  return {
    close: port.close,
    async type(lines, end, reset) {
      if (reset) await type(["reset();"], /espruino\.com/);
      return type(lines, end);
    },
  };
}

/**
 * `flash` stops the Espruino CLI at XOFF, but that runs in real time, so what it would still hold may already lie here. The
 * console therefore stops for it. The link does not: our host runs on the board's time, and must stop by itself.
 */
export const puckDesk = (puck) =>
  emulatedDesk({
    clock: puck.clock,
    console: bluetoothPort(puck, { heedsXoff: true }),
    uart: bluetoothPort(puck, { heedsXoff: false }),
  });
