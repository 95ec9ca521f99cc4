import { table } from "../host/system/terminal.js";

/** Prints a titled table. Numbers get thousands separators, and what was not measured a dash. */
export function report(title: string, heading: string[], rows: (string | number | undefined)[][]): void {
  const text = (cell?: string | number): string => cell?.toLocaleString("en") ?? "-";
  console.log(`\n${title}\n${table([heading, ...rows.map((row) => row.map(text))]).trimEnd()}`);
}

/** Prints a figure against its target. */
export function verdict(what: string, value: number, target: number, kind: "at most" | "at least" = "at most"): void {
  const met = kind === "at most" ? value <= target : value >= target;
  console.log(
    `${what}: ${value.toLocaleString("en")}, target ${kind} ${target.toLocaleString("en")}: ${met ? "met" : "MISSED"}`,
  );
}
