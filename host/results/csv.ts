import type { Result } from "./result.js";
import { readingLabel, senderOf, valueText } from "./text.js";

export const CSV_HEADER = "time,sender,counter,reading,value,unit\r\n";

/** Text stays text: quoted as RFC 4180 asks, and kept from being run as a spreadsheet formula. */
function cell(value: string | number | undefined): string {
  if (typeof value !== "string") return String(value ?? "");
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** One row for each reading of an accepted result, and one for the bytes that gave none. */
export function csvRows(result: Result & { time: string }): string {
  const rows = (result.readings ?? []).map((reading) => {
    const value = typeof reading.value === "number" ? reading.value : valueText(reading);
    return [readingLabel(reading), value, reading.unit];
  });
  if (result.data !== undefined) rows.push(["data", result.data, undefined]);
  if (result.unread) rows.push(["unread", result.unread, undefined]);
  return rows
    .map((row) => [result.time, senderOf(result), result.counter, ...row].map(cell).join(",") + "\r\n")
    .join("");
}
