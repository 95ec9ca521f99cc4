// The source of firmware/target/, written anew for each board.
import type { Backend, BoardProfile, Transport } from "../../../src/hal/profile.js";
import { ownModule } from "../../system/package.js";

export interface Target {
  board: BoardProfile;
  transport: Transport;
  backend: Backend;
  tables: "ram" | "flash";
}

export function from(path: string): string {
  return `from ${JSON.stringify(ownModule(path))};`;
}

function runtime({ board, transport }: Target): string {
  if (board.runtime === "kaluma") {
    return `export { chipTemperature, kalumaStore as createStore, kalumaUart as createStream } ${from("src/hal/kaluma")}`;
  }
  const ble = transport !== "uart" && board.transports.includes("ble-uart");
  const esp32 = board.name === "ESP32";
  const stream = ble ? "bleUart()" : esp32 ? "secondSerial()" : `firstSerial(${JSON.stringify(board.uartPins) ?? ""})`;
  return `import * as hal ${from("src/hal/espruino")}
    export { ${esp32 ? "esp32Temperature as " : ""}chipTemperature, espruinoStore as createStore } ${from("src/hal/espruino")}
    export function createStream() { return hal.${stream}; }`;
}

/** What the app's link runs over. */
export type LinkPort = "serial" | "ble";

/**
 * Where an open console must stay. Left alone, it goes to Serial1 when neither USB nor BLE is connected, and to BLE when
 * that is. It then takes the link's bytes as code. An ESP32's link is on Serial2, where the console never goes.
 */
function portBeside(link: LinkPort, { name, console, uartPins }: BoardProfile): string | undefined {
  if (console) return console === "USB" ? console : undefined;
  if (link === "serial") return "Bluetooth";
  return uartPins ? "Serial1" : name === "JOLTJS" ? "USB" : "Terminal";
}

/** What a program does before anything that could throw: it locks the console, and sees that errors are reported. */
export function prologue(
  { board }: Target,
  starts: { beacon: boolean; link: boolean },
  openConsole?: boolean,
  link?: LinkPort,
): string {
  const espruino = board.runtime === "espruino";
  const openOn = espruino && openConsole && link && portBeside(link, board);
  const reporter = starts.beacon
    ? `import { advertiseFault as report } ${from("firmware/beacon")}`
    : starts.link && `import { reportUncaught as report } ${from("firmware/link")}`;
  return [
    `import * as hal ${from(`src/hal/${board.runtime}`)}`,
    espruino && !openConsole && `hal.forceConsole(${JSON.stringify(board.console)});`,
    // Not `E.setConsole`, by which a signed file is known to lock.
    openOn && `${openOn}.setConsole(true);`,
    espruino && "hal.disableSave();",
    reporter && `${reporter} hal.onUncaught(report);`,
    // Kaluma answers an error at the top level by starting again without the program.
    reporter && !espruino && "export { report as onBootError };",
  ]
    .filter(Boolean)
    .join("\n");
}

/** A Jolt.js and the wired boards see only their regulator's output. */
export function measuresBattery({ name, transports }: BoardProfile): boolean {
  return transports.includes("advert") && name !== "JOLTJS";
}

/** The files of src/aes that native code stands in for, and what each then takes from firmware/backends/modes. */
const NATIVE_MODES = [
  ["cipher", "aes", "cipher"],
  ["fast", "aes as fastAes", "cipher"],
  ["shared-tables", "dropTables", "kernel"],
  ["ecb", "ecbDecrypt, ecbEncrypt", "blocks"],
  ["cbc", "cbcDecrypt, cbcEncrypt", "blocks"],
  ["ctr", "ctr", "blocks"],
  ["inverse", "decryptBlock", "blocks"],
  ["ccm", "ccmOpen, ccmSeal", "ccm"],
];

function nativeModes(): Record<string, string> {
  return Object.fromEntries(
    NATIVE_MODES.map(([file, names, native]) => [
      ownModule(`src/aes/${file}`),
      `export { ${names} } ${from(`firmware/backends/modes/${native}`)}`,
    ]),
  );
}

/** The files to replace, for `bundle`. */
export function targetModules(target: Target): Record<string, string> {
  const backend = target.backend === "builtin" ? `builtin-${target.board.builtin}` : target.backend;
  return {
    [ownModule("firmware/target/backend")]: `export * ${from(`firmware/backends/${backend}`)}`,
    [ownModule("firmware/target/runtime")]: `${runtime(target)}
      export const MEASURES_BATTERY = ${measuresBattery(target.board)};`,
    ...(backend === "thumb" && {
      [ownModule("firmware/target/framer")]: `export * ${from("firmware/framers/thumb")}`,
    }),
    ...(backend === "thumb" && nativeModes()),
    ...(target.tables === "flash" && {
      [ownModule("firmware/target/tables")]: `export { flashTables as tables } ${from("src/hal/espruino")}`,
    }),
  };
}
