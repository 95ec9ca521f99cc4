// Takes the Espruino CLI to a board over Bluetooth: through BlueZ where that runs, else by the tool's own driver, and
// through our noble where that driver was not installed.
import { setTimeout as sleep } from "node:timers/promises";
import { Unavailable, type Bluetooth, type Uart } from "../../ports/bluetooth.js";
import { loadNoble, lookForBluez, takeOverWarning, type Choice, type Driver } from "../../ports/choose-bluetooth.js";
import { troubleIn } from "../../ports/noble.js";
import { messageOf } from "../../system/errors.js";
import { say } from "../../system/terminal.js";
import type { ToolRun } from "./child.js";
import { Unanswered } from "./console.js";
import { lend, runWithOwnDriver, type Runner } from "./espruino-drivers.js";

/** A scan can miss a board that advertises slowly, and an attempt to connect often fails once. */
const TRIES = 4;
const LEAST_SECONDS = 12;

const NOT_FOUND = "no board with that address took a connection; it may be out of range, off or locked";
const NO_DRIVER =
  "the Espruino CLI's Bluetooth driver, @abandonware/noble, is missing: npm leaves it out where it cannot compile it";

async function connect(bluetooth: Bluetooth, wanted: string, seconds: number): Promise<Uart> {
  const signal = AbortSignal.timeout(Math.max(seconds, LEAST_SECONDS) * 1000);
  for (let tries = 1; ; tries++) {
    try {
      return await bluetooth.openUart(wanted, signal);
    } catch (error) {
      if (signal.aborted && !(error instanceof Unavailable)) throw new Error(NOT_FOUND, { cause: error });
      if (signal.aborted || tries === TRIES) throw error;
    }
    await sleep(1000);
  }
}

function withoutOwnDriver({ obstacle }: Choice): Driver {
  try {
    return loadNoble();
  } catch (error) {
    const bluez = obstacle ? `${obstacle}. Without BlueZ, ` : "";
    throw new Error(`${bluez}${NO_DRIVER}. In its place, ${messageOf(error)}`, { cause: error });
  }
}

/** `wayIn` is what to try when the board cannot be reached. */
export function bleRunner(wanted: string, seconds: number, wayIn: string): { run: Runner; close(): void } {
  const closing = new AbortController();
  let choice: Choice | undefined;
  let lent: Runner | undefined;

  const unreached = (cause: string): Error => new Unanswered(`the board did not answer: ${cause}. ${wayIn}`, [], cause);

  function lendFrom(driver: Driver): Runner {
    const bluetooth = driver(closing.signal);
    const open = (): Promise<Uart> =>
      connect(bluetooth, wanted, seconds).catch((error) => {
        throw error instanceof Unavailable ? error : unreached(messageOf(error));
      });
    return (lent = lend(open, closing.signal));
  }

  async function run(script: ToolRun): Promise<string> {
    if (!choice) {
      choice = await lookForBluez();
      if (choice.bluez) lendFrom(choice.bluez);
      if (choice.obstacle) say(takeOverWarning(choice.obstacle));
    }
    if (lent) return lent(script);
    // The tool scans for under 3 seconds, counted from before its driver is ready.
    const deadline = Date.now() + seconds * 1000;
    for (let tries = 1; ; tries++) {
      const { output, state } = await runWithOwnDriver(script);
      if (output !== undefined) return output;
      if (state === "missing") return lendFrom(withoutOwnDriver(choice))(script);
      if (state && state !== "poweredOn") throw new Unavailable(troubleIn(state));
      if (tries >= TRIES && Date.now() >= deadline) throw unreached(NOT_FOUND);
    }
  }

  return { run, close: () => closing.abort() };
}
