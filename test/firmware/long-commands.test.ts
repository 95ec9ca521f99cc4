// The host's pacing against simulated boards, whose queues overflow.
import { describe, expect, test } from "vitest";
import { patience } from "../../host/gateway/exchange.js";
import { buildFirmware, provision } from "../../host/index.js";
import { BOARDS } from "../../host/toolchain/boards.js";
import { createBoard } from "../../sim/index.js";
import { hex } from "../support/bytes.js";
import { atBaud, commandOf, hostAt, releasedLink } from "../support/commands.js";
import { KEYS } from "../support/firmware.js";
import { wireOf } from "../support/frames.js";
import { framesIn } from "../support/link.js";
import { firstOrAll, SLOW, testWith } from "../support/needs.js";

const OVERFLOW = expect.stringMatching(/faster than the board could take/);

function started(firmware) {
  const board = createBoard({ firmware, files: provision(firmware, KEYS, 100) });
  board.powerOn();
  if (firmware.transport === "ble-uart") board.ble.connect();
  board.clock.advance(1000);
  const stream = firmware.transport === "uart" ? board.uart : board.ble;
  function run(check) {
    for (const end = board.clock.now + 400_000; !check(); board.clock.step())
      if (board.clock.now > end) throw new Error("no answer");
  }
  return { board, stream, host: hostAt(stream, board.clock, run) };
}

const fieldLink = (board, speed) =>
  speed === "BLE"
    ? releasedLink("puckjs-ble-uart", board, "ble-uart")
    : atBaud(
        releasedLink({ PUCKJS: "puckjs-uart", RP2040_PICO: "rp2040", KALUMA_PICO: "kaluma" }[board], board),
        speed,
      );

async function readyLink(board, speed) {
  const firmware = await buildFirmware({ board, transport: speed === "BLE" ? "ble-uart" : "uart" });
  return speed === "BLE" ? firmware : atBaud(firmware, speed);
}

describe("a host that does not pace", () => {
  /** Writes commands back to back. Gives the count of acknowledgements. */
  function flood(firmware, ...lengths) {
    const { board, stream } = started(firmware);
    const heard = [];
    stream.onData((bytes) => heard.push(...bytes));
    lengths.forEach((length, at) => stream.write(wireOf("message", 500 + at, hex(commandOf(length)), { down: true })));
    board.clock.advance(20_000);
    const acks = framesIn(Uint8Array.from(heard)).filter(([first]) => first === 0x58).length;
    return { acks, log: board.log };
  }

  test.for([
    ["RP2040_PICO", 115200, [100]],
    ["PUCKJS", 115200, [1024, 1024]],
    ["PUCKJS", "BLE", [1024, 1024]],
  ])("overflows 0.1.0 on %s at %s", ([board, speed, lengths]) => {
    const { acks, log } = flood(fieldLink(board, speed), ...lengths);
    expect(log).toEqual([OVERFLOW]);
    expect(acks).toBeLessThan(lengths.length);
  });

  test("gets by at 9,600 baud on an idle Puck.js", () => {
    expect(flood(fieldLink("PUCKJS", 9600), 1024)).toEqual({ acks: 1, log: [] });
  });
});

async function deliver({ host }, lengths) {
  for (const length of lengths) {
    const { outcome, seconds } = await host.send(commandOf(length));
    expect([length, outcome, seconds < patience(length)]).toEqual([length, true, true]);
  }
  expect(await host.echoes(lengths.length)).toEqual(lengths.map((length) => hex(commandOf(length))));
}

const speedsOf = ({ transports }) => [
  ...(transports.includes("uart") ? [115200, 9600] : []),
  ...(transports.includes("ble-uart") ? ["BLE"] : []),
];
const LINES = BOARDS.filter(({ runtime }) => runtime !== "avr").flatMap((board) =>
  speedsOf(board).map((speed) => [board.name, speed]),
);
const FIELD_LINES = LINES.filter(([name]) => ["PUCKJS", "RP2040_PICO", "KALUMA_PICO"].includes(name));

test.for(firstOrAll(LINES))("long commands reach %s at %s, past their own echoes", async ([board, speed]) => {
  await deliver(started(await readyLink(board, speed)), [1024, 13, 1024]);
});

test.for(firstOrAll(FIELD_LINES, 4))("and 0.1.0 on %s at %s, which then takes a new key", async ([board, speed]) => {
  const bench = started(fieldLink(board, speed));
  await deliver(bench, [1024, 13, 1024]);
  expect((await bench.host.rotate()).outcome).toBe(true);
});

testWith(SLOW).for([
  ["this version", readyLink],
  ["0.1.0", fieldLink],
])("every length reaches %s on the board with the smallest queue", async ([, linkFor]) => {
  const bench = started(await linkFor("RP2040_PICO", 115200));
  for (let length = 0; length <= 1024; length++) await deliver(bench, [length]);
});
