// The files of a new project.
import type { BoardProfile } from "../../../src/hal/profile.js";
import { measuresBattery } from "../bundler/target.js";

function temperatureOn({ runtime, name }: BoardProfile): string {
  if (runtime === "kaluma") return "27 - (analogRead(30) * 3.3 - 0.706) / 0.001721";
  return name === "ESP32" ? "(E.getTemperature() - 32) / 1.8" : "E.getTemperature()";
}

function sensor(board: BoardProfile): string {
  const start = board.transports[0] === "advert" ? "startBeacon" : "startLink";
  const battery = start === "startBeacon" && measuresBattery(board);
  return `import { bthome, ${start} } from "sensorseal/firmware";
${battery ? 'import { batteryLevel } from "sensorseal/hal";\n' : ""}
// This sends the chip's own temperature. For a sensor of yours, see node_modules/sensorseal/docs/own-sensor.md.
${start}({
  seconds: 60,
  read: () => [${battery ? "bthome.battery(batteryLevel()), " : ""}bthome.temperature(${temperatureOn(board)})],
});
`;
}

function test(board: BoardProfile): string {
  const [key, listen] =
    board.transports[0] === "advert" ? ["keys.bindKey, address: board.address", "onAdvert"] : ["secret", "uart.onData"];
  return `import { buildFirmware, createReceiver, deriveKeys, provision } from "sensorseal/host";
import { createBoard } from "sensorseal/sim";
import { expect, test } from "vitest";

test("the sensor sends its temperature", async () => {
  const firmware = await buildFirmware({ app: "sensor.ts", board: "${board.name}" });
  const secret = new Uint8Array(16);
  const keys = deriveKeys(secret);
  const board = createBoard({ firmware, files: provision(firmware, keys) });
  const receiver = createReceiver({ key: ${key} });
  const readings: unknown[] = [];
  board.${listen}((packet) => readings.push(...(receiver.receive(packet).readings ?? [])));

  board.sensors.temperature = 19;
  board.powerOn();
  board.clock.advance(1000);

  expect(board.log).toEqual([]);
  expect(readings).toContainEqual(expect.objectContaining({ name: "temperature", value: expect.closeTo(19, 0) }));
}, 60_000);
`;
}

function tsconfig({ runtime }: BoardProfile): object {
  return {
    compilerOptions: {
      target: "ES2020",
      lib: ["ES2020"],
      types: [`sensorseal/${runtime}`],
      module: "Preserve",
      strict: true,
      skipLibCheck: true,
      noEmit: true,
    },
    exclude: ["**/*.test.ts", "node_modules"],
  };
}

export function json(value: object): string {
  return JSON.stringify(value, undefined, 2) + "\n";
}

/** The files that must not exist yet. */
export function sourceFiles(board: BoardProfile): Record<string, string> {
  return { "sensor.ts": sensor(board), "sensor.test.ts": test(board), "tsconfig.json": json(tsconfig(board)) };
}

export function scripts({ name }: BoardProfile, device: string): Record<string, string> {
  return {
    sim: `sensorseal sim sensor.ts --board ${name} --count 3`,
    watch: `sensorseal sim sensor.ts --board ${name} --count 3 --watch`,
    test: "tsc && vitest run",
    build: `sensorseal build sensor.ts --board ${name}`,
    keygen: `sensorseal keygen ${device}`,
    flash: `sensorseal flash ${device} sensor.ts --board ${name}`,
  };
}
