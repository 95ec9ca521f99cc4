import { counted, print, progress, say } from "../../output/terminal.js";
import { printable, resultLine } from "../../output/text.js";
import { isFault } from "../../receiver/result.js";
import { interrupted } from "../../signals.js";
import { receiveFrom } from "./receive.js";
import { runLive, SPEED, type Session } from "./session.js";

export interface RunFlags {
  seed: number;
  count?: number;
  powerCuts: number;
  json?: boolean;
}

/** Clock steps, or faults from the board, with nothing accepted, after which nothing ever will be. */
const MOST_STEPS = 20_000;
const MOST_FAULTS = 5;

/** Gives a listener that shows what the board logs, but not the same line twice running. */
export function logShower(): (line: string) => void {
  let last: string | undefined;
  return (line) => {
    const hint = line.includes("is not defined") ? " (a real board may have it: see docs/simulator.md)" : "";
    if (line !== last) say(`board: ${printable((last = line))}${hint}`);
  };
}

function stalled(accepted: number): Error {
  const hint = accepted ? "" : "; an app needs startBeacon or startLink, with `read` or a call to `send`";
  return new Error(`no more readings arrive after ${accepted}${hint}`);
}

/** Runs on virtual time until `count` readings are accepted, with the power cuts spread among them. */
async function runCounted(session: Session, { seed, powerCuts, json }: RunFlags, count: number): Promise<void> {
  let [accepted, cuts, steps, faults] = [0, 0, 0, 0];
  let output = "";
  const { link } = receiveFrom(session, seed, (result) => {
    if (accepted === count) return;
    output += resultLine(result, json) + "\n";
    if (isFault(result)) faults++;
    if (result.status === "ok") [accepted, steps, faults] = [accepted + 1, 0, 0];
  });
  session.powerOn();
  while (accepted < count) {
    const cutsDue = accepted || count === 1 ? Math.floor((powerCuts * (accepted + 1)) / count) : 0;
    if (cuts < cutsDue) session.cutPower(++cuts % 2 === 1);
    else if (faults >= MOST_FAULTS) throw new Error(`the board reported ${faults} faults running, and sent no reading`);
    else if (!session.clock.step() || ++steps > MOST_STEPS) throw stalled(accepted);
    if (!output) continue;
    await print(output);
    output = "";
    if (!process.stdout.isTTY) progress(`${accepted} of ${count}`);
  }
  const seconds = counted(Math.round(session.clock.now / 1000), "simulated second");
  const frames = link ? `, ${counted(link.stats.framesIn, "frame")} in and ${link.stats.framesOut} out` : "";
  say(`Accepted ${counted(accepted, "reading")} in ${seconds}, through ${counted(cuts, "power cut")}${frames}.`);
}

async function runUntilInterrupted(session: Session, { seed, powerCuts, json }: RunFlags): Promise<void> {
  let accepted = 0;
  say(`Time runs ${SPEED} times faster than real time. Ctrl-C ends it.`);
  receiveFrom(session, seed, (result) => {
    process.stdout.write(resultLine(result, json) + "\n");
    // One cut after every third reading, until they are used up.
    if (result.status === "ok" && ++accepted % 3 === 0 && accepted / 3 <= powerCuts) {
      session.clock.after(1000, () => session.cutPower(true));
    }
  });
  session.powerOn();
  const stop = runLive(session);
  await interrupted();
  stop();
}

export function run(session: Session, flags: RunFlags): Promise<void> {
  return flags.count === undefined ? runUntilInterrupted(session, flags) : runCounted(session, flags, flags.count);
}
