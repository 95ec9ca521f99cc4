// The outputs of `listen` that go to stdout.
import { CSV_HEADER, csvRows } from "../../results/csv.js";
import type { Result } from "../../results/result.js";
import { contentText, printable, resultLine, resultText, senderOf } from "../../results/text.js";
import { say, table } from "../../system/terminal.js";
import { deliver } from "../../system/writer.js";
import type { Sink } from "../listen/pipeline.js";
import type { Held } from "../state/file.js";

const WARNING_PAUSE = 60_000;
const MOST_ROWS = 1000;
const MOST_UNWRITTEN = 2 ** 20;

/** Tells the person of the results that matter: one of each kind for each sender a minute. */
function teller(matters: (result: Result) => boolean): (results: readonly Result[]) => void {
  const told = new Set<string>();
  setInterval(() => told.clear(), WARNING_PAUSE).unref();
  return (results) => {
    for (const result of results.filter(matters)) {
      const kind = `${result.status} ${senderOf(result)}`;
      if (told.has(kind) || told.size >= MOST_ROWS) continue;
      told.add(kind);
      say(resultText(result));
    }
  };
}

/** For refusals. Repeats are normal, and raise no alarm. */
export function warner(): Sink["note"] {
  return teller(({ status }) => status !== "duplicate");
}

/** For outputs in which a packet that was read only in part would look whole. */
export function unreadWarner(): (results: readonly Result[]) => void {
  return teller(({ unread }) => unread !== undefined);
}

/** A line for every packet, as JSON or as text. */
export function lineSink(json?: boolean): Sink {
  const lines = (results: readonly Result[]): string =>
    results.map((result) => resultLine(result, json) + "\n").join("");
  return {
    write: (results) => deliver(lines(results)),
    // Anyone can cause refusals, so they must not pile up behind a slow reader.
    note: (results) => void (process.stdout.writableLength < MOST_UNWRITTEN && process.stdout.write(lines(results))),
    close: async () => undefined,
  };
}

export function csvSink(): Sink {
  process.stdout.write(CSV_HEADER);
  const warnUnread = unreadWarner();
  return {
    write(results): Promise<void> {
      warnUnread(results);
      return deliver(results.map(csvRows).join(""));
    },
    note: warner(),
    close: async () => undefined,
  };
}

/** A table with a row for each sender, redrawn in place. */
export function tableSink(): Sink {
  const rows = new Map<string, { last?: Held; refused: number; why?: Result }>();
  let changed = true;

  function rowOf(result: Result): NonNullable<ReturnType<typeof rows.get>> {
    const row = rows.get(senderOf(result)) ?? { refused: 0 };
    if (result.status === "ok" || rows.size < MOST_ROWS) rows.set(senderOf(result), row);
    changed = true;
    return row;
  }

  function draw(): void {
    if (!changed || !rows.size) return;
    changed = false;
    // A row may wrap, so each is given two lines.
    const height = Math.floor((process.stdout.rows || 24) / 2);
    // Devices that we have heard come before strangers.
    const shown = [...rows].sort(([, a], [, b]) => +!a.last - +!b.last).slice(0, Math.max(1, height - 1));
    const cells = shown.map(([sender, { last, refused, why }]) => [
      printable(sender),
      last ? new Date(last.time).toTimeString().slice(0, 8) : "-",
      String(last?.counter ?? "-"),
      String(refused),
      contentText(why ?? last!),
    ]);
    const lines = table([["sender", "heard", "counter", "refused", "latest"], ...cells]).split("\n");
    const more = rows.size > shown.length ? `and ${rows.size - shown.length} more\n` : "";
    process.stdout.write(`\x1b[H\x1b[J${lines.join("\n")}${more}`);
  }

  const timer = setInterval(draw, 250);
  return {
    write: async (results) => results.forEach((last) => Object.assign(rowOf(last), { last, why: undefined })),
    note(results): void {
      for (const why of results.filter(({ status }) => status !== "duplicate"))
        Object.assign(rowOf(why), { why }).refused++;
    },
    async close(): Promise<void> {
      clearInterval(timer);
      draw();
    },
  };
}
