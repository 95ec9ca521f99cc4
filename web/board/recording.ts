// Every accepted message, until the user saves it: the board keeps none that has been acknowledged.
import { CSV_HEADER, csvRows } from "../../host/results/csv.js";
import type { Result } from "../../host/results/result.js";

export interface Recording {
  /** Messages since the last save. */
  readonly unsaved: number;
  hasRoom(): boolean;
  add(result: Result, time: Date): void;
  /** All of it, also what was saved before, since a download can be cancelled unseen. */
  save(): Blob;
}

/** Characters of CSV: about a million readings. */
const LIMIT = 64_000_000;

export function createRecording(limit = LIMIT): Recording {
  const rows: string[] = [];
  let length = 0;
  let saved = 0;
  return {
    get unsaved(): number {
      return rows.length - saved;
    },
    hasRoom: () => length < limit,
    add(result, time): void {
      rows.push(csvRows({ ...result, time: time.toISOString() }));
      length += rows.at(-1)!.length;
    },
    save(): Blob {
      saved = rows.length;
      return new Blob([CSV_HEADER, ...rows], { type: "text/csv" });
    },
  };
}
