import { resolve } from "node:path";
import { createTables, inverseOf } from "../../../src/aes/tables.js";
import type { BoardProfile, Firmware } from "../../../src/hal/profile.js";
import { join } from "../../../src/transport/words.js";
import { ownModule } from "../../system/package.js";
import { arduinoOf } from "../avr/arduinos.js";
import { compileAvr } from "../avr/compile.js";
import { findBoard } from "../boards.js";
import { checkFitsSlot, checkUpdatable } from "../update/room.js";
import { chooseTarget, chooseTransport, type Choices } from "./choose.js";
import { withNotes } from "./notes.js";
import { checkRoom } from "./room.js";
import type { Target } from "./target.js";

export interface BuildOptions extends Choices {
  /** A name from the board table, such as "PUCKJS". */
  board: string;
  /** Your TypeScript or JavaScript file. Without it, the ready firmware for the transport is built. */
  app?: string;
  /** Leaves Espruino's console as it is, for debugging. Whoever reaches it can read the keys. */
  openConsole?: boolean;
  /** Modules that are already in the board's Storage. A `require` of one is left to the board. */
  inStorage?: string[];
  /** Builds only the program for a slot, which does not run without the loader. */
  updatable_?: boolean;
}

/** Where `flashTables` looks. */
export const TABLES_FILE = "ss.sbox";

function tableFiles({ tables }: Target): Firmware["files"] {
  if (tables === "ram") return {};
  const generated = createTables();
  return { [TABLES_FILE]: join(generated.sbox, inverseOf(generated)) };
}

async function buildAvr(board: BoardProfile, options: BuildOptions): Promise<Firmware> {
  if (options.app || options.backend) {
    throw new Error(`${board.name} runs no JavaScript; write a sketch with the Arduino library (docs/arduino-uno.md)`);
  }
  const transport = chooseTransport(board, options.transport);
  const { hex, flashBytes } = await compileAvr({ tables: options.tables, chip: arduinoOf(board).chip });
  return { board, transport, code: hex, files: {}, needs: { bindKey: false, linkKeys: true }, size: flashBytes };
}

function checkUpdatableOptions(board: BoardProfile, { backend = "thumb", tables, openConsole }: BuildOptions): void {
  checkUpdatable(board);
  if (backend !== "thumb" || tables === "flash") throw new Error("an updatable app uses the thumb back end");
  if (openConsole) throw new Error("an updatable board always locks its console");
}

/**
 * Bundles an app for a board, and refuses what cannot fit or run there.
 * @example const firmware = await buildFirmware({ app: "sensor.ts", board: "PUCKJS" });
 */
export async function buildFirmware(options: BuildOptions): Promise<Firmware> {
  for (const name of ["board", "app", "transport", "backend", "tables"] as const) {
    if (options[name]?.trim() === "") throw new Error(`${name} is empty; give it a value, or leave it out`);
  }
  const board = findBoard(options.board);
  if (options.updatable_) checkUpdatableOptions(board, options);
  if (board.runtime === "avr") return buildAvr(board, options);
  const target = chooseTarget(board, options);
  if (options.inStorage?.length && board.runtime !== "espruino")
    throw new Error(`${board.name} cannot require a module from storage; put it in modules/ beside the app`);
  const ready = ownModule(target.transport === "advert" ? "firmware/apps/beacon" : "firmware/apps/link");
  // Loaded late: the compiler takes a second to start, and receivers never need it.
  const { bundleProgram } = await import("./program.js");
  const { code, needs, ciphersOnly, locks, places, stored } = await bundleProgram(
    options.app ? resolve(options.app) : ready,
    target,
    options,
  );

  if (needs.bindKey && target.transport !== "advert" && (options.transport || !board.transports.includes("advert"))) {
    throw new Error(
      `the app calls startBeacon, which sends BLE adverts; for ${target.transport} on ${board.name}, use startLink`,
    );
  }
  if (needs.linkKeys && options.transport === "advert")
    throw new Error("the app calls startLink; for adverts, use startBeacon");
  if (needs.bindKey && needs.linkKeys)
    throw new Error("an app starts a beacon or a link, not both: they share one counter");
  if (needs.linkKeys && target.backend === "builtin" && board.builtin === "ccm") {
    throw new Error(`the built-in CCM of ${board.name} serves adverts alone; choose another back end for the link`);
  }
  const forLink =
    target.transport === "advert" ? board.transports.find((other) => other !== "advert")! : target.transport;
  const transport = needs.bindKey ? "advert" : needs.linkKeys ? forLink : target.transport;

  if (options.updatable_) checkFitsSlot(board, code);
  const files = tableFiles(target);
  const size = Object.values(files).reduce((sum, file) => sum + file.length, code.length);
  const firmware = checkRoom({ board, transport, backend: target.backend, code, files, needs, size });
  return withNotes(firmware, { locks_: locks, ciphersOnly_: ciphersOnly, places_: places, stored_: stored });
}
