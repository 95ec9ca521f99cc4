import type { BoardProfile } from "../../src/hal/profile.js";
import { UsageError } from "../system/errors.js";
import { ARDUINO_ALIASES, ARDUINOS, CHIPS } from "./avr/arduinos.js";

const KB = 1024;

/** An nRF52 with Espruino, but for what `more` says. */
function board(
  name: string,
  title: string,
  variables: number,
  storage: number,
  more?: Partial<BoardProfile>,
): BoardProfile {
  return {
    name,
    title,
    runtime: "espruino",
    variables,
    variableBytes: variables > 8191 ? 14 : 13,
    storage,
    page: 4 * KB,
    mapped: true,
    backends: ["thumb", "portable", "fast"],
    transports: ["advert", "ble-uart"],
    console: null,
    ...more,
  };
}

const WIRED: Partial<BoardProfile> = { transports: ["uart"], console: "USB" };

function uartOn(tx: string, rx: string): Partial<BoardProfile> {
  return { transports: ["advert", "ble-uart", "uart"], uartPins: { tx, rx } };
}

const WITH_ECB: Partial<BoardProfile> = { builtin: "ecb", backends: ["thumb", "builtin", "portable", "fast"] };

export const BOARDS: BoardProfile[] = [
  board("PUCKJS", "Puck.js", 2630, 40 * KB, { ...WITH_ECB, ...uartOn("D28", "D29") }),
  board("BANGLEJS", "Bangle.js", 2584, 4096 * KB, { mapped: false }),
  board("BANGLEJS2", "Bangle.js 2", 12000, 8192 * KB, {
    ...WITH_ECB,
    builtin: "ccm",
    mapped: false,
  }),
  board("PIXLJS", "Pixl.js", 2950, 36 * KB, uartOn("D1", "D0")),
  board("MDBT42Q", "MDBT42Q", 2950, 40 * KB, uartOn("D6", "D8")),
  board("JOLTJS", "Jolt.js", 12000, 400 * KB),
  board("RUUVITAG", "RuuviTag", 2250, 40 * KB, uartOn("D4", "D5")),
  board("MICROBIT2", "micro:bit v2", 6000, 40 * KB, uartOn("H1", "H0")),
  board("PICO_R1_3", "Espruino Pico", 5100, 48 * KB, { ...WIRED, ...WITH_ECB, page: 16 * KB }),
  board("ESPRUINOWIFI", "Espruino WiFi", 8190, 64 * KB, { ...WIRED, ...WITH_ECB, page: 64 * KB }),
  board("RP2040_PICO", "Raspberry Pi Pico with Espruino", 12000, 256 * KB, WIRED),
  // Its variables depend on the free heap; this is a low guess. Serial1 is its USB bridge, so the link takes Serial2.
  board("ESP32", "ESP32", 2300, 896 * KB, {
    ...WIRED,
    variableBytes: 14,
    mapped: false,
    builtin: "ecb",
    backends: ["builtin", "portable", "fast"],
    console: "Serial1",
  }),
  board("LINUX", "Espruino's Linux build", 2630, 256 * KB, {
    ...WIRED,
    page: KB,
    backends: ["portable", "fast", "builtin", "thumb"],
    builtin: "ecb",
    transports: ["uart", "advert"],
  }),
  board("KALUMA_PICO", "Raspberry Pi Pico with Kaluma", 180 * KB, 512 * KB, {
    ...WIRED,
    runtime: "kaluma",
    variableBytes: 1,
    mapped: false,
    backends: ["fast", "portable"],
  }),
  ...ARDUINOS.map(({ name, title, chip, room }) =>
    board(name, title, CHIPS[chip].ram, room, {
      ...WIRED,
      runtime: "avr",
      variableBytes: 1,
      page: CHIPS[chip].page,
      backends: [],
      console: null,
    }),
  ),
];

const LEFT_OUT: Record<string, string> = {
  MICROBIT1: "its 350 variables and 4 kB of Storage cannot hold the firmware, and it cannot call native code",
  ESP8266_4MB: "it has no BLE, and its only UART that can receive is its console",
};

const ALIASES: Record<string, string> = { PUCK: "PUCKJS", ...ARDUINO_ALIASES, KALUMA: "KALUMA_PICO" };

function simplified(name: string): string {
  return name.toUpperCase().replace(/[^A-Z\d]/g, "");
}

/** Finds a board by name, in any case and with any punctuation: "Puck.js" is PUCKJS. */
export function findBoard(name: string): BoardProfile {
  const wanted = simplified(ALIASES[simplified(name)] ?? name);
  const found = BOARDS.find((candidate) => simplified(candidate.name) === wanted);
  if (found) return found;
  const out = Object.keys(LEFT_OUT).find((candidate) => simplified(candidate) === wanted);
  if (out) throw new Error(`${out} is not supported: ${LEFT_OUT[out]}`);
  if (wanted === "PICO") {
    throw new UsageError(
      "which Pico? KALUMA_PICO or RP2040_PICO for a Raspberry Pi Pico, PICO_R1_3 for an Espruino Pico",
    );
  }
  throw new UsageError(
    `unknown board ${JSON.stringify(name)}; the boards are ${BOARDS.map((known) => known.name).join(", ")}`,
  );
}
