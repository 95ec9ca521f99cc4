import { parseHex } from "../host/input/hex.js";
import type { Packet } from "../host/results/page-messages.js";
import type { Result } from "../host/results/result.js";
import { contentText, printable, statusText } from "../host/results/text.js";
import { fromUtf8 } from "../src/transport/utf8.js";
import { element } from "./dom.js";
import { fieldsOf, type Field } from "./fields.js";

function verdictText(result: Result): string {
  const status = statusText(result);
  if (status === "ok") return result.unread ? "! accepted, with unread bytes" : "✓ accepted";
  return `${status === "duplicate" ? "=" : "✕"} ${status}`;
}

function fieldBox({ name, offset, hex }: Field, { result, flipped = -1 }: Packet): HTMLElement {
  const at = (flipped - offset) * 2;
  const marked = at >= 0 && at < hex.length;
  const digits = marked ? [hex.slice(0, at), element("mark", "", hex.slice(at, at + 2)), hex.slice(at + 2)] : [hex];
  const caption = name === "counter" ? `counter ${result.counter}` : name;
  const box = element("span", "field", element("code", "", ...digits), element("small", "", caption));
  box.dataset.field = name;
  return box;
}

/** A message that holds no readings is shown as text, if it is text. */
function contentOf(result: Result): string {
  const text = result.data && fromUtf8(parseHex(result.data));
  return text && printable(text) === text ? `text “${text}”` : contentText(result);
}

/** A packet's verdict, its fields, and its values or the reason for refusing it. */
export function packetRow(packet: Packet, time: string): HTMLElement {
  const { result, remark } = packet;
  const row = element(
    "li",
    "",
    element("div", "verdict", element("strong", "", verdictText(result)), element("span", "hint", time)),
    element("div", "fields", ...fieldsOf(result).map((field) => fieldBox(field, packet))),
    element("p", "content", contentOf(result)),
  );
  if (remark) row.append(element("p", "remark", remark));
  row.dataset.status = result.status;
  return row;
}
