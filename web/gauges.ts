import type { Gauge } from "../host/results/page-messages.js";
import { byId, element } from "./dom.js";

function gaugeBox({ label, used, total, note }: Gauge): HTMLElement {
  const figure = `${used.toLocaleString("en")} of ${total.toLocaleString("en")} bytes`;
  const fill = element("div", "");
  fill.style.width = `${(used / total) * 100}%`;
  return element(
    "div",
    "gauge",
    element("div", "heading", element("h3", "", label), element("span", "", figure)),
    element("div", "bar", fill),
    element("p", "hint", note),
  );
}

export function showGauges(gauges: Gauge[]): void {
  const boxes = gauges.map(gaugeBox);
  if (boxes.map((box) => box.textContent).join("") !== byId("gauges").textContent)
    byId("gauges").replaceChildren(...boxes);
}
