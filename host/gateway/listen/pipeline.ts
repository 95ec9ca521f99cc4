// From a verdict to the output. An accepted result is on disk, with its counter, before anyone hears of it, and stays
// there until the output has it. After a crash the output may get it again, but never loses it.
import type { Result } from "../../results/result.js";
import type { Held, Journal } from "../state/file.js";

/** Where results go. */
export interface Sink {
  /** Resolves once the results are safely out of our hands. */
  write(results: readonly Held[]): Promise<void>;
  /** Hears of each packet that was not accepted. */
  note(results: Result[]): void;
  close(): Promise<void>;
}

export interface Pipeline {
  /** False while the output is so far behind that nothing more should be accepted. */
  hasRoom(): boolean;
  /** True once the run has its count, or has ended. */
  isOver?(): boolean;
  /** Takes a result. With `now`, an accepted one is durable when this returns; otherwise it joins the next commit. */
  take(result: Result, now?: boolean): void;
  /** Resolves once `limit` results are accepted, and rejects if the disk or the output fails. */
  ended: Promise<void>;
  /** Ends the run with this error. */
  fail(error: unknown): void;
  /** Gives the output this many milliseconds to catch up. The rest stays on disk for the next run. */
  finish(milliseconds: number): Promise<void>;
}

/** How many results are held while the output is away, and how many bytes of them. */
const MOST_HELD = 100_000;
const MOST_HELD_BYTES = 64 * 2 ** 20;

export function createPipeline(
  journal: Journal,
  sink: Sink,
  { mostHeld = MOST_HELD, limit = Infinity } = {},
): Pipeline {
  let notes: Result[] = [];
  let writing: Promise<void> | undefined;
  let scheduled = false;
  let finished = false;
  let fail!: (error: unknown) => void;
  let end!: () => void;
  const ended = new Promise<void>((resolve, reject) => ([end, fail] = [resolve, reject]));

  async function drain(): Promise<void> {
    while (journal.waiting && !finished) {
      journal.commit();
      const batch = journal.held;
      await sink.write(batch);
      if (!finished) journal.release(batch.length);
    }
    if (!finished) journal.commit();
  }

  function flush(): void {
    scheduled = false;
    if (finished) return;
    try {
      journal.commit();
      if (journal.waiting) writing ??= drain().catch(fail).finally(afterWriting);
      if (notes.length) sink.note(notes);
      notes = [];
    } catch (error) {
      fail(error);
    }
  }

  function schedule(): void {
    if (!scheduled) setImmediate(flush);
    scheduled = true;
  }

  function afterWriting(): void {
    writing = undefined;
    if (journal.waiting) schedule();
  }

  ended.catch(() => (finished = true));
  schedule();
  return {
    ended,
    fail,
    isOver: () => finished || limit <= 0,
    hasRoom: () => !finished && limit > 0 && journal.waiting < mostHeld && journal.waitingBytes < MOST_HELD_BYTES,
    take(result, now): void {
      if (result.status === "ok") journal.hold({ ...result, time: new Date().toISOString() });
      else notes.push(result);
      if (now) journal.commit();
      if (result.status === "ok" && !--limit) end();
      schedule();
    },
    async finish(milliseconds): Promise<void> {
      flush();
      let timer: NodeJS.Timeout | undefined;
      await Promise.race([writing, new Promise((resolve) => (timer = setTimeout(resolve, milliseconds)))]);
      clearTimeout(timer);
      finished = true;
    },
  };
}
