import { print, progress, say } from "../../output/terminal.js";
import { printable, resultLine } from "../../output/text.js";
import { interrupted } from "../../signals.js";
import { receiveFrom } from "./receive.js";
import { runLive, SPEED, type Session } from "./session.js";

export interface RunFlags {
  seed: number;
  count?: number;
  powerCuts: number;
  json?: boolean;
}

/** Clock steps with nothing accepted, after which nothing ever will be. */
const PATIENCE = 20_000;

function stalled({ board }: Session, accepted: number): Error {
  const log = [...new Set(board.log)].slice(-5).map((line) => `\n  ${printable(line)}`);
  return new Error(
    `no more readings arrive after ${accepted}${log.length ? `; the board logged:${log.join("")}` : ""}`,
  );
}

/** Runs on virtual time until `count` readings are accepted, with the power cuts spread among them. */
async function runCounted(session: Session, { seed, powerCuts, json }: RunFlags, count: number): Promise<void> {
  let accepted = 0;
  let cuts = 0;
  let idle = 0;
  let output = "";
  const { link } = receiveFrom(session, seed, (result) => {
    if (accepted < count) output += resultLine(result, json) + "\n";
    if (accepted < count && result.status === "ok") [accepted, idle] = [accepted + 1, 0];
  });
  session.powerOn();
  while (accepted < count) {
    if (cuts < Math.floor((powerCuts * (accepted + 1)) / count) && (accepted || count === 1))
      session.cutPower(++cuts % 2 === 1);
    else if (!session.clock.step() || ++idle > PATIENCE) throw stalled(session, accepted);
    if (!output) continue;
    await print(output);
    output = "";
    if (!process.stdout.isTTY) progress(`${accepted} of ${count}`);
  }
  const sent = link ? `, ${link.stats.framesIn} frames in and ${link.stats.framesOut} out` : "";
  say(
    `Accepted ${accepted} readings in ${Math.round(session.clock.now / 1000)} simulated seconds, through ${cuts} power cuts${sent}.`,
  );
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
