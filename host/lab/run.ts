import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { explained, isFault } from "../results/result.js";
import { printable, resultLine } from "../results/text.js";
import { interrupted } from "../system/signals.js";
import { counted, print, progress, say } from "../system/terminal.js";
import { receiveFrom } from "./receive.js";
import { runLive, SPEED, type RunnableSession, type SessionOptions } from "./session.js";

export interface RunFlags {
  seed: number;
  count?: number;
  powerCuts: number;
  json?: boolean;
}

/** Clock steps, or faults from the board, with nothing accepted, after which nothing ever will be. */
const MOST_STEPS = 20_000;
const MOST_FAULTS = 5;
/** An app that samples many times a second takes more steps than that in the first hours. */
const MOST_BUSY_STEPS = 500_000;
const LONG_WAIT = 2 * 3600_000;

/** Gives listeners that show what the board logs, and where its errors come from, but not the same thing twice running. */
export function logShower(): Pick<SessionOptions, "onLog" | "onFault"> {
  let last: string | undefined;
  let lastTrail: string | undefined;
  return {
    onLog(line): void {
      if (line === last) return;
      [last, lastTrail] = [line, undefined];
      say(
        `board: ${printable(explained(line))}${line.includes("simulator: nothing is attached") ? "; see --attach" : ""}`,
      );
    },
    onFault(_, places): void {
      const trail = places.join(", called from ");
      if (trail && trail !== lastTrail) say(`  at ${printable((lastTrail = trail))}`);
    },
  };
}

/** Aborts at Ctrl-C. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  void interrupted().then(() => controller.abort());
  return controller.signal;
}

function isHopeless(steps: number, milliseconds: number): boolean {
  return steps > (milliseconds > LONG_WAIT ? MOST_STEPS : MOST_BUSY_STEPS);
}

function stalled(accepted: number): Error {
  const hint = accepted ? "" : "; an app needs startBeacon or startLink, with `read` or a call to `send`";
  return new Error(`no more readings arrive after ${accepted}${hint}`);
}

/** Runs on virtual time until `count` readings are accepted, with the power cuts spread among them. */
async function runCounted(
  session: RunnableSession,
  { seed, powerCuts, json }: RunFlags,
  count: number,
  signal?: AbortSignal,
): Promise<void> {
  let [accepted, cuts, steps, faults, lastAt] = [0, 0, 0, 0, 0];
  let output = "";
  const { link } = receiveFrom(session, seed, (result) => {
    if (accepted === count) return;
    output += resultLine(result, json) + "\n";
    // After many cuts in a row, a board waits a few seconds for a new counter file.
    if (isFault(result) && !result.reason?.includes("counter-full")) faults++;
    if (result.status === "ok") session.onAccepted?.();
    if (result.status === "ok") [accepted, steps, faults, lastAt] = [accepted + 1, 0, 0, session.clock.now];
  });
  session.powerOn();
  while (accepted < count) {
    const cutsDue = accepted || count === 1 ? Math.floor((powerCuts * (accepted + 1)) / count) : 0;
    if (cuts < cutsDue) session.cutPower(++cuts % 2 === 1);
    else if (faults >= MOST_FAULTS) throw new Error(`the board reported ${faults} faults running, and sent no reading`);
    else if (!session.clock.step() || isHopeless(++steps, session.clock.now - lastAt)) throw stalled(accepted);
    if (!output) continue;
    // Lets a watcher's timer run.
    if (signal) await nextTurn();
    if (signal?.aborted) return;
    await print(output);
    output = "";
    if (!process.stdout.isTTY) progress(`${accepted} of ${count}`);
  }
  // A board that takes time to boot may have sent them all by then.
  if (output) await print(output);
  const seconds = counted(Math.round(session.clock.now / 1000), "simulated second");
  const frames = link ? `, ${counted(link.stats.framesIn, "frame")} in and ${link.stats.framesOut} out` : "";
  say(`Accepted ${counted(accepted, "reading")} in ${seconds}, through ${counted(cuts, "power cut")}${frames}.`);
}

async function runUntil(
  session: RunnableSession,
  { seed, powerCuts, json }: RunFlags,
  signal: AbortSignal,
): Promise<void> {
  let accepted = 0;
  let printed = Promise.resolve();
  const failed = new AbortController();
  say(`Time runs ${SPEED} times faster than real time. Ctrl-C ends it.`);
  receiveFrom(session, seed, (result) => {
    printed = printed.then(() => print(resultLine(result, json) + "\n"));
    printed.catch(() => failed.abort());
    if (result.status === "ok") session.onAccepted?.();
    // One cut after every third reading, until they are used up.
    if (result.status === "ok" && ++accepted % 3 === 0 && accepted / 3 <= powerCuts) {
      session.clock.after(1000, () => session.cutPower(true));
    }
  });
  session.powerOn();
  session.checkBoot();
  const stop = runLive(session);
  if (!signal.aborted) await Promise.race([once(signal, "abort"), once(failed.signal, "abort")]);
  stop();
  await printed;
}

/** Without a count, it runs until the signal or else Ctrl-C. A fault at boot is the error, whatever came of it. */
export async function run(session: RunnableSession, flags: RunFlags, signal?: AbortSignal): Promise<void> {
  if (flags.count === undefined) await runUntil(session, flags, signal ?? interruption());
  else await runCounted(session, flags, flags.count, signal).finally(session.checkBoot);
  // A run that a watcher has cut short is about to start again.
  if (session.summary && !signal?.aborted) say(session.summary());
}
