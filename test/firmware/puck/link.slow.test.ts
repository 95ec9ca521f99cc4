// The link on the Puck.js image, whose input queue holds 1 kB. The host's end is the library's, on the board's time.
import { expect, test } from "vitest";
import { buildFirmware } from "../../../host/index.js";
import { createRandom } from "../../../sim/random.js";
import { createHostLink } from "../../../src/transport/index.js";
import { BLE_PAYLOAD } from "../../../src/transport/nordic-uart.js";
import { pacedWriter } from "../../../src/transport/pacing.js";
import { hex } from "../../support/bytes.js";
import { atBaud, releasedLink } from "../../support/commands.js";
import { KEYS } from "../../support/firmware.js";
import { commandOf } from "../../support/journey.js";
import { describeWith } from "../../support/needs.js";
import { eventually, PUCK, PUCK_RELEASE, puckImage, realPuck, storageOf } from "../../support/puck.js";

/** As host/ports/ble-uart.ts writes. */
function overBluetooth(puck, interval) {
  puck.until(puck.connectable);
  const { onData, writePacket, close } = puck.connect({ interval });
  return { onData, write: pacedWriter(BLE_PAYLOAD, writePacket, close) };
}

function hostOn(puck, stream) {
  const [messages, refusals, next] = [[], [], createRandom(1)];
  const link = createHostLink({
    stream,
    clock: puck.clock,
    random: (length) => Uint8Array.from({ length }, () => next() * 256),
    keysFor: () => KEYS,
    lastCounter: () => messages.at(-1)?.counter ?? -1,
    onMessage: (message) => void messages.push(message),
    onRefusal: (why) => refusals.push(why),
  });
  link.hello();
  return { link, messages, refusals };
}

/** Queues both at once. The firmware sends each back. */
async function echoTwoLongCommands(puck, stream) {
  const { link, messages, refusals } = hostOn(puck, stream);
  const commands = [0, 1].map((seed) => commandOf(1024, seed));
  const acknowledged = commands.map((command) => new Promise((done) => link.send(command, done)));
  expect(await puck.settle(Promise.all(acknowledged), 600_000)).toEqual([true, true]);
  const echoes = () => messages.filter(({ bytes }) => bytes.length === 1024).map(({ bytes }) => hex(bytes));
  await eventually(puck, () => echoes().length === 2);
  expect(echoes()).toEqual(commands.map(hex));
  expect(refusals.filter((why) => why !== "duplicate")).toEqual([]);
  expect(puck.reports("halt")).toEqual([]);
}

const FIRMWARE = {
  present: (transport) => buildFirmware({ board: "PUCKJS", transport }),
  "0.1.0": (transport) => releasedLink(`puckjs-${transport}`, "PUCKJS", transport),
};

for (const [image, version] of [
  [PUCK, "present"],
  [PUCK_RELEASE, "present"],
  [PUCK_RELEASE, "0.1.0"],
]) {
  describeWith(puckImage(image))(`the ${version} link on ${image}`, () => {
    function flashed(firmware) {
      const puck = realPuck({ image, files: storageOf(firmware) });
      puck.advance(3000);
      return puck;
    }

    test.for([7.5, 200])("echoes two 1,024-byte commands at a connection interval of %s ms", async (interval) => {
      const puck = flashed(await FIRMWARE[version]("ble-uart"));
      await echoTwoLongCommands(puck, overBluetooth(puck, interval));
    });

    test.for([9600, 115200])("echoes two 1,024-byte commands at %s baud", async (baud) => {
      const puck = flashed(atBaud(await FIRMWARE[version]("uart"), baud));
      await echoTwoLongCommands(puck, puck.wire({ baud }));
    });

    test("gives no console to whoever connects", async () => {
      const puck = flashed(await FIRMWARE[version]("ble-uart"));
      const connection = puck.connect();
      connection.write(Buffer.from("\x03\x03\x03reset()\n"));
      expect(() => puck.evaluate("1", connection)).toThrow("still awaited");
      connection.close();
      const { messages } = hostOn(puck, overBluetooth(puck));
      await eventually(puck, () => messages.length);
      // BTHome's UUID and header, then 21.5 °C.
      expect(hex(messages[0].bytes)).toBe("d2fc40026608");
    });
  });
}
