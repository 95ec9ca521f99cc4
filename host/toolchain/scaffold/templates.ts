// The files of a new project.
import type { BoardProfile } from "../../../src/hal/profile.js";
import { measuresBattery } from "../bundler/target.js";
import { BUILD_FOLDER, PROJECT_APP } from "../defaults.js";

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
import project from "./package.json";

test("the sensor sends its temperature", async () => {
  const firmware = await buildFirmware({ app: "${PROJECT_APP}", board: project.sensorseal.board });
  const secret = new Uint8Array(16);
  const keys = deriveKeys(secret);
  // Name the parts that your app reads, as in attach: ["bme280"].
  const board = createBoard({ firmware, files: provision(firmware, keys), attach: [] });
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
  return { [PROJECT_APP]: sensor(board), "sensor.test.ts": test(board), "tsconfig.json": json(tsconfig(board)) };
}

/** A signing key is made in the working folder, and only its public half may go into git. */
export const IGNORED = `node_modules/\n${BUILD_FOLDER}/\n*.pem\n!*.pub.pem\n`;

/** They name no board: package.json does, once. */
export function scripts(device: string): Record<string, string> {
  return {
    sim: `sensorseal sim ${PROJECT_APP} --count 3`,
    watch: `sensorseal sim ${PROJECT_APP} --count 3 --watch`,
    test: "tsc && vitest run",
    build: `sensorseal build ${PROJECT_APP}`,
    keygen: `sensorseal keygen ${device}`,
    flash: `sensorseal flash ${device} ${PROJECT_APP}`,
  };
}
