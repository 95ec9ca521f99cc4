// The host's pacing against real images, whose queues overflow as they do on a board.
import { expect, test } from "vitest";
import { patience } from "../../host/gateway/exchange.js";
import { buildFirmware, provision } from "../../host/index.js";
import { pacedWriter } from "../../src/transport/pacing.js";
import { hex } from "../support/bytes.js";
import { atBaud, commandOf, hostAt, releasedLink } from "../support/commands.js";
import { KEYS } from "../support/firmware.js";
import { image } from "../support/images.js";
import { describeWith, testWith } from "../support/needs.js";
import { load, picoWith, runUntil } from "../support/pico.js";
import { eventually, puckImage, realPuck, storageOf } from "../support/puck.js";

/** The second command meets the echo of the first, which nobody has acknowledged, and the rotation meets both. */
async function deliver(host, lengths = [1024, 1024]) {
  const commands = lengths.map((length, index) => commandOf(length).fill(index, 0, 1));
  for (const command of commands) {
    const sent = await host.send(command);
    expect(sent.outcome).toBe(true);
    expect(sent.seconds).toBeLessThan(patience(command.length));
  }
  const rotated = await host.rotate();
  expect(rotated.outcome).toBe(true);
  expect(rotated.seconds).toBeLessThan(patience(40));
  if (commands.length) expect(await host.echoes(commands.length)).toEqual(commands.map(hex));
}

function onPico(name, firmware, baud) {
  const pico = picoWith(name);
  load(pico, atBaud(firmware, baud), provision(firmware, KEYS, 100));
  pico.uart.baud = baud;
  pico.powerOn();
  pico.clock.advance(3000);
  return hostAt(pico.uart, pico.clock, (check) => runUntil(pico, check, 400));
}

function puckWith(firmware) {
  const puck = realPuck({ files: storageOf(firmware) });
  puck.advance(3000);
  return puck;
}

const PICOS = [
  ["espruino-rp2040", "rp2040", "RP2040_PICO"],
  ["kaluma-rp2040", "kaluma", "KALUMA_PICO"],
];

for (const [name, released, board] of PICOS) {
  describeWith(image(name))(`${name} at 115,200 baud`, () => {
    test("with this version", async () => deliver(onPico(name, await buildFirmware({ board }), 115200)));
    test("with 0.1.0", () => deliver(onPico(name, releasedLink(released, board), 115200)));
  });
}

testWith(image("espruino-rp2040"))("0.1.0 with the slowest back end takes a new key, between its own retries", () =>
  deliver(onPico("espruino-rp2040", releasedLink("rp2040-portable", "RP2040_PICO"), 9600), []),
);

describeWith(puckImage())("a Puck.js with 0.1.0", () => {
  test("at 115,200 baud", async () => {
    const puck = puckWith(atBaud(releasedLink("puckjs-uart", "PUCKJS"), 115200));
    await deliver(hostAt(puck.wire({ baud: 115200 }), puck.clock, (check) => puck.until(check, 400_000)));
  });

  test("at the shortest connection interval", async () => {
    const puck = puckWith(releasedLink("puckjs-ble-uart", "PUCKJS", "ble-uart"));
    const { onData, writePacket, close } = puck.connect({ interval: 7.5 });
    const stream = { onData, write: pacedWriter(20, writePacket, close) };
    await deliver(hostAt(stream, puck.clock, (check) => eventually(puck, check)));
  });
});
