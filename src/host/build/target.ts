// The source of firmware/target/, written anew for each board.
import type { Backend, BoardProfile, Transport } from "../../hal/profile.js";
import { ownModule } from "../package.js";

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
  const stream = ble ? "bleUart" : board.console === "Serial1" ? "secondSerial" : "firstSerial";
  return `export { chipTemperature, espruinoStore as createStore, ${stream} as createStream } ${from("src/hal/espruino")}`;
}

/** The files to replace, for `bundle`. */
export function targetModules(target: Target): Record<string, string> {
  const backend = target.backend === "builtin" ? `builtin-${target.board.builtin}` : target.backend;
  return {
    [ownModule("firmware/target/backend")]: `export * ${from(`firmware/backends/${backend}`)}`,
    [ownModule("firmware/target/runtime")]: runtime(target),
    ...(target.tables === "flash" && {
      [ownModule("firmware/target/tables")]: `export { flashTables as tables } ${from("src/hal/espruino")}`,
    }),
  };
}
