// The Espruino CLI's Bluetooth, from inside its process: what its own driver meets, or a connection of ours in its place.
import type { ChildProcess } from "node:child_process";
import type { Uart } from "../../ports/bluetooth.js";
import { runTool, type ToolRun } from "./child.js";
import { onceLoaded } from "./espruino-prelude.js";

export type Runner = (run: ToolRun) => Promise<string>;

/** The tool tells these things only to its verbose log, and then says that the port was not found. */
const TELL_STATE = onceLoaded(`const { log, warn } = console;
const tell = (state) => state && process.stdout.write("\\nBluetooth is " + state + "\\n");
let unloaded = "missing";
console.log = (line, ...rest) => {
  if (rest[0]?.code === "EAFNOSUPPORT") unloaded = "unsupported";
  tell(/^Noble: module couldn't be loaded/.test(line) ? unloaded : /^Noble: stateChange -> (\\w+)$/.exec(line)?.[1]);
  log(line, ...rest);
};
console.warn = (line, ...rest) => (/^noble: Initialization .*ENODEV/.test(line) ? tell("unsupported") : warn(line, ...rest))`);

/** States that no waiting will change. */
const HOPELESS = "\\nBluetooth is (missing|unsupported|unauthorized)\\n";

/** A BLE connection can outlive its process, and a board that is connected does not advertise. */
const HANG_UP = "Espruino.Core.Serial.isConnected() && (Espruino.Core.Serial.close(), true)";

/**
 * Gives what the tool printed, unless it gave up before it connected, so that the script is safe to run again. Then
 * `state` is its noble's last state, or "missing".
 */
export async function runWithOwnDriver(run: ToolRun): Promise<{ output?: string; state?: string }> {
  const end = new RegExp([HOPELESS, ...(run.end ? [run.end.source] : [])].join("|"));
  const output = await runTool({ ...run, end, prelude: (run.prelude ?? "") + TELL_STATE, hangUp: HANG_UP });
  const state = [...output.matchAll(/^Bluetooth is (\w+)$/gm)].at(-1)?.[1];
  const gaveUp = /Port .* not found/.test(output) || (state !== undefined && state !== "poweredOn");
  return gaveUp && !/^Connected/m.test(output) ? { state } : { output };
}

/** A driver as the tool's core/serial.js describes them. Unlike a loopback port, the channel is closed to other users. */
const LENT_DRIVER = onceLoaded(`let written;
Espruino.Core.Serial.devices.splice(0, Infinity, {
  name: "sensorseal",
  maxWriteLength: 20,
  getPorts: (found) => found([{ path: process.argv.at(-1), type: "bluetooth" }], true),
  open(_path, opened, receive, ended) {
    process.on("message", ({ bytes, isClosed }) => bytes ? receive(Uint8Array.from(bytes).buffer) : isClosed ? ended() : written());
    setImmediate(opened, {});
  },
  write(text, done) { written = done; process.send(text); },
  close() {},
})`);

/** Runs scripts over one connection, which is made again if it is lost, and is closed at the signal. */
export function lend(open: () => Promise<Uart>, signal: AbortSignal): Runner {
  let uart: Uart | undefined;
  let tool: ChildProcess | undefined;
  // A run may be stopped with a write under way.
  let writing = Promise.resolve();
  const tell = (message: object): void => void (tool?.connected && tool.send(message, () => undefined));
  signal.addEventListener("abort", () => uart?.close());

  async function connect(): Promise<Uart> {
    const opened = await open();
    opened.onData((bytes) => tell({ bytes: [...bytes] }));
    return opened;
  }

  return async (run) => {
    await writing;
    const { writePiece, closed, close } = (uart ??= await connect());
    void closed.then(() => ((uart = undefined), tell({ isClosed: true })));
    // The tool's pauses for the board's flash count from when a write is done, so it is told no sooner.
    const write = (text: string): void => {
      writing = Promise.race([writePiece(Buffer.from(text, "latin1")), closed]).then(() => tell({}), close);
    };
    return runTool({
      ...run,
      prelude: (run.prelude ?? "") + LENT_DRIVER,
      talk: (child) => (tool = child.on("message", write)),
    });
  };
}
