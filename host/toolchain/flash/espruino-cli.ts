import { resolveOptional } from "../../system/optional.js";
import { runTool } from "./child.js";
import type { Terminal } from "./console.js";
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

/** The least that any line carries: 20 bytes every 100 ms over BLE. */
const SLOWEST_BYTES_A_SECOND = 200;

/** Its D-Bus driver misses the last device in BlueZ's list. Without it, the tool uses noble. */
const BLE_WORDS = ["--config", "BLUETOOTH_LOW_ENERGY_DBUS=false"];

/** A BLE connection can outlive its process, and a board that is connected does not advertise. */
const HANG_UP = "Espruino.Core.Serial.isConnected() && (Espruino.Core.Serial.close(), true)";

/** The tool scans for under 3 seconds, which can miss a board that advertises slowly. */
const BLE_TRIES = 4;

const WAY_IN =
  "A flashed board is locked. To get back in, hold its button from power-up until the bootloader has passed " +
  "(a Puck.js: until all three LEDs light); a board with USB keeps its console there. See docs/flashing.md";

/** Whether the tool gave up before it connected, so that nothing was sent and the script is safe to run again. */
function foundNothing(output: string): boolean {
  return /Port .* not found/.test(output) && !/^Connected/m.test(output);
}

/** A console through the Espruino CLI. Each script is one run of it, and so one connection. */
export function espruinoTerminal({ place, baud, timeout }: Line): Terminal {
  const tool = resolveOptional("espruino", "an Espruino board", "bin/espruino-cli.js");
  const isBle = place.kind === "ble";
  return {
    close: () => undefined,
    wayIn: WAY_IN,
    async type(lines, end, reset, answer): Promise<string> {
      const script = lines.join("\n") + "\n";
      const words = [
        "script.js",
        ...["--board", "board.json", "-b", String(baud)],
        ...[...SETTINGS, `RESET_BEFORE_SEND=${reset}`].flatMap((setting) => ["--config", setting]),
        ...(isBle ? BLE_WORDS : ["--no-ble"]),
        // Left alone, it hangs up after half a second of silence, while the board may still be at work.
        ...["--sleep", "86400"],
        // Without a port it would take the first device that it found.
        ...["--port", place.name],
      ];
      // The board says nothing while a script is on its way.
      const patience = timeout + script.length / Math.min(SLOWEST_BYTES_A_SECOND, baud / 10);
      const files = { "script.js": script, "board.json": BOARD_FILE };
      // The tool puts a prefix on the board's lines, so none can pass for its own.
      const progress = new RegExp(["\\nConnected\\r?\\n", ...(answer ? [answer.source] : [])].join("|"));
      const hangUp = isBle ? HANG_UP : undefined;
      for (let tries = 1; ; tries++) {
        const output = await runTool({ tool, words, files, end, patience, progress, hangUp });
        if (!isBle || tries === BLE_TRIES || !foundNothing(output)) return output;
      }
    },
  };
}
