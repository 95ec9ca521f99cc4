import { resolveOptional } from "../../system/optional.js";
import { runTool, type ToolRun } from "./child.js";
import type { Terminal } from "./console.js";
import { bleRunner } from "./espruino-ble.js";
import { AWAIT_RECEIPTS, HEED_XOFF, withReceipts } from "./espruino-prelude.js";
import type { Line } from "./place.js";

/** With a board file the tool asks the web for none. Our scripts need no more of it than this. */
const BOARD_FILE = JSON.stringify({ info: { binary_version: "2v05", builtin_modules: ["Storage"] } });

/** Nothing is fetched, compiled elsewhere or rewritten, and scripts run from RAM. */
const SETTINGS = [
  "BOARD_JSON_URL=",
  "MODULE_URL=",
  "COMPILATION=false",
  "MINIFICATION_LEVEL=",
  "PRETOKENISE=0",
  "SAVE_ON_SEND=0",
  "STORE_LINE_NUMBERS=false",
];

/** The least that a line carries. Over BLE, a write of 19 bytes and its answer take two intervals of up to 200 ms. */
const SLOWEST_BYTES_A_SECOND = { ble: 40, serial: 200, tcp: 200 };

/** Its D-Bus driver misses the last device in BlueZ's list. */
const BLE_WORDS = ["--config", "BLUETOOTH_LOW_ENERGY_DBUS=false"];

const WAY_IN =
  "A flashed board is locked. To get back in, hold its button from power-up until the bootloader has passed " +
  "(a Puck.js: until all three LEDs light); a board with USB keeps its console there. See docs/flashing.md";

/** A console through the Espruino CLI. Each script is one run of it. */
export function espruinoTerminal({ place, baud, timeout }: Line): Terminal {
  const tool = resolveOptional("espruino", "an Espruino board", "bin/espruino-cli.js");
  const ble = place.kind === "ble" ? bleRunner(place.name, timeout, WAY_IN) : undefined;
  return {
    close: () => ble?.close(),
    wayIn: WAY_IN,
    type(lines, end, reset, answer): Promise<string> {
      const script = ble ? lines.join("\n") + "\n" : withReceipts(lines);
      const words = [
        "script.js",
        ...["--board", "board.json", "-b", String(baud)],
        ...[...SETTINGS, `RESET_BEFORE_SEND=${reset}`].flatMap((setting) => ["--config", setting]),
        ...(ble ? BLE_WORDS : ["--no-ble"]),
        // Left alone, it hangs up after half a second of silence, while the board may still be at work.
        ...["--sleep", "86400"],
        // Without a port it would take the first device that it found.
        ...["--port", place.name],
      ];
      // The board says nothing while a script is on its way.
      const patience = timeout + script.length / Math.min(SLOWEST_BYTES_A_SECOND[place.kind], baud / 10);
      const files = { "script.js": script, "board.json": BOARD_FILE };
      // The tool puts a prefix on the board's lines, so none can pass for its own.
      const progress = new RegExp(["\\nConnected\\r?\\n", ...(answer ? [answer.source] : [])].join("|"));
      const run: ToolRun = {
        tool,
        words,
        files,
        end,
        patience,
        progress,
        prelude: HEED_XOFF + (ble ? "" : AWAIT_RECEIPTS),
      };
      return ble ? ble.run(run) : runTool(run);
    },
  };
}
