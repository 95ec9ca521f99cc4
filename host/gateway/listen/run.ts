// Runs sources into a sink, through the replay state, until Ctrl-C or the count.
import { interrupted } from "../../system/signals.js";
import { counted, say } from "../../system/terminal.js";
import { openJournal } from "../state/file.js";
import { createPipeline, type Sink } from "./pipeline.js";
import type { Intake } from "./sources.js";

export interface Listening {
  /** The state file's path. */
  state: string;
  count?: number;
  openSink(): Promise<Sink>;
  start(intake: Omit<Intake, "keys">): Promise<void>;
}

/** Milliseconds that the output gets to catch up at the end. */
const LAST_WAIT = 3000;

export async function listenUntilStopped(listening: Listening): Promise<void> {
  const state = await openJournal(listening.state);
  const stop = new AbortController();
  let sink: Sink | undefined;
  try {
    sink = await listening.openSink();
    if (state.waiting) say(`Delivering ${counted(state.waiting, "result")} held from an earlier run.`);
    const pipeline = createPipeline(state, sink, { limit: listening.count });
    const ended = Promise.race([interrupted(), pipeline.ended, state.lost]);
    await listening.start({ state, pipeline, signal: stop.signal, report: say });
    await ended;
    stop.abort();
    await pipeline.finish(LAST_WAIT);
    if (state.waiting) say(`Kept ${counted(state.waiting, "undelivered result")} for the next run.`);
  } finally {
    stop.abort();
    await sink?.close();
    await state.close();
  }
}
