import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { parseAddress, SCANNER_ID } from "../../input/address.js";
import { UsageError } from "../../system/errors.js";

/** Where a board's console is, spelled as the makers' tools want it. */
export interface Place {
  kind: "serial" | "tcp" | "ble";
  name: string;
}

export interface Line {
  place: Place;
  baud: number;
  /** Seconds without progress after which the board is given up. */
  timeout: number;
}

/** The tools open only what the system lists, which is neither a link under /dev/serial nor macOS's /dev/cu.*. */
function listedPath(path: string): string {
  if (/^COM\d+$/i.test(path)) return path.toUpperCase();
  if (path.startsWith("/dev/serial/") && existsSync(path)) return realpathSync(path);
  return resolve(path.replace(/^\/dev\/cu\./, "/dev/tty."));
}

export function parsePlace(text: string): Place {
  const tcp = /^(?:tcp:\/\/)?(\w[\w.-]*):(\d{1,5})$/.exec(text);
  if (tcp && +tcp[2] > 0 && +tcp[2] < 65536) return { kind: "tcp", name: `tcp://${tcp[1]}:${+tcp[2]}` };
  if (SCANNER_ID.test(text)) return { kind: "ble", name: text.replaceAll("-", "").toLowerCase() };
  if (/^([\da-f]{2}[:-]?){6}( (random|public))?$/i.test(text)) return { kind: "ble", name: parseAddress(text) };
  if (/^(COM\d+$|\.{0,2}\/)/i.test(text)) return { kind: "serial", name: listedPath(text) };
  throw new UsageError("expected a serial port such as /dev/ttyACM0 or COM3, a Bluetooth address, or tcp://HOST:PORT");
}
