import type { Reading } from "../../src/transport/bthome/decode.js";
import type { Result } from "./result.js";

/** Text from a board or a file must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u{${character.charCodeAt(0).toString(16)}}`,
  );
}

export function readingLabel({ name, instance }: Reading): string {
  return instance ? `${name}_${instance}` : name;
}

export function valueText({ value }: Reading): string {
  return typeof value === "object" ? Object.values(value).flat().join(" ") : String(value);
}

export function senderOf({ name, address, device }: Result): string {
  return name ?? address ?? device ?? "-";
}

function unreadText({ unread, unreadReason }: Result): string {
  return unread ? `unread ${unread}${unreadReason ? ` (${unreadReason})` : ""}` : "";
}

/** The readings and what was left unread, or the data, or the reason. */
export function contentText(result: Result): string {
  const { readings = [], data, reason } = result;
  if (reason) return reason;
  if (data !== undefined) return `data ${data}`;
  const parts = readings.map((reading) =>
    [readingLabel(reading), valueText(reading), reading.unit ?? []].flat().join(" "),
  );
  return printable([parts.join(", ") || "no readings", unreadText(result)].filter(Boolean).join(", "));
}

/** The status as people are told it. A fault report is no reading, but there is nothing wrong with its form. */
export function statusText({ status, fault }: Result): string {
  return fault === undefined ? status : "fault";
}

export function resultText(result: Result): string {
  const counter = result.counter === undefined ? "" : ` #${result.counter}`;
  return `${statusText(result).padEnd(9)} ${printable(senderOf(result))}${counter}  ${contentText(result)}`;
}

/** One line of output, without its line end. */
export function resultLine(result: Result, json?: boolean): string {
  return json ? JSON.stringify(result) : resultText(result);
}
