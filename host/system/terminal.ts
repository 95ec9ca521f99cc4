import { once } from "node:events";

/** Writes data, and waits while the reader is behind. */
export async function print(text: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

/** Writes a message for the person, apart from the data. */
export function say(line: string): void {
  progress("");
  process.stderr.write(line + "\n");
}

/** Shows how long work is going, on a terminal alone. The next call or message replaces it. */
export function progress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

const BAR_WIDTH = 30;

export function progressBar(fraction: number): string {
  return `[${"#".repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, "-")}]`;
}

/** Rows with their columns lined up. */
export function table(rows: string[][]): string {
  const widths = rows[0].map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  return rows
    .map(
      (row) =>
        row
          .map((cell, column) => cell.padEnd(widths[column]))
          .join("  ")
          .trimEnd() + "\n",
    )
    .join("");
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
