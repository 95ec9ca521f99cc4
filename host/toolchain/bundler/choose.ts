import type { Backend, BoardProfile, Transport } from "../../../src/hal/profile.js";
import type { Target } from "./target.js";

export interface Choices {
  /** By default "advert" where the board has BLE, and "uart" elsewhere. */
  transport?: Transport;
  /** By default the board's best. */
  backend?: Backend;
  /** Where the S-box lives: generated into RAM at boot (the default), or read in place from flash. */
  tables?: "ram" | "flash";
}

export function chooseTransport(board: BoardProfile, transport: Transport = board.transports[0]): Transport {
  if (board.transports.includes(transport)) return transport;
  throw new Error(`${board.name} cannot use the ${transport} transport; it has ${board.transports.join(", ")}`);
}

/** Fills in what the user left open, and refuses what this board cannot run. */
export function chooseTarget(board: BoardProfile, { transport, backend, tables = "ram" }: Choices): Target {
  if (tables === "flash" && !board.mapped) {
    throw new Error(`${board.name} cannot read a file in place, so flash tables would save it nothing`);
  }
  backend ??= tables === "flash" ? "portable" : board.backends[0];
  if (!board.backends.includes(backend)) {
    throw new Error(`${board.name} cannot run the ${backend} back end; it has ${board.backends.join(", ")}`);
  }
  if (tables === "flash" && backend !== "portable") {
    throw new Error(`flash tables go with the portable back end; the ${backend} one keeps its own`);
  }
  return { board, transport: chooseTransport(board, transport), backend, tables };
}
