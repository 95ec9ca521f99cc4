// The charts and the packet list, which are the same for a simulated board and a real one.
import type { Packet, Tally } from "../host/results/page-messages.js";
import { readingLabel } from "../host/results/text.js";
import { createChart, type Chart } from "./chart.js";
import { byId, setText } from "./dom.js";
import { packetRow } from "./packet-row.js";

export interface Display {
  show(packets: Packet[], tally: Tally): void;
  clear(): void;
}

const MOST_ROWS = 100;
const MOST_CHARTS = 12;

export function createDisplay(timeText: (time: number) => string): Display {
  const list = byId("packets");
  const charts = new Map<string, Chart>();
  let sender: string | undefined;

  function chartFor(label: string, colour: string, unit?: string): Chart | undefined {
    const key = `${label} ${unit}`;
    if (!charts.has(key) && charts.size < MOST_CHARTS)
      charts.set(key, createChart(byId("charts"), { label, unit, colour, timeText }));
    return charts.get(key);
  }

  function clearCharts(): void {
    charts.forEach((chart) => chart.remove());
    charts.clear();
  }

  function plot({ time, result }: Packet): void {
    // One line never joins two boards' readings.
    if (sender !== (result.address ?? result.device)) clearCharts();
    sender = result.address ?? result.device;
    for (const reading of result.readings ?? []) {
      if (typeof reading.value === "number" || typeof reading.value === "boolean")
        chartFor(readingLabel(reading), "accent", reading.unit)?.add(time, Number(reading.value));
    }
    chartFor("nonce counter", "counter")?.add(time, result.counter!);
  }

  return {
    show(packets, { accepted, duplicate, refused }): void {
      const authentic = packets.filter(({ result }) => result.status === "ok");
      authentic.forEach(plot);
      if (authentic.length) charts.forEach((chart) => chart.draw());
      for (const packet of packets.slice(-MOST_ROWS)) list.prepend(packetRow(packet, timeText(packet.time)));
      while (list.childElementCount > MOST_ROWS) list.lastChild!.remove();
      setText("tally", `${accepted} accepted · ${duplicate} duplicate · ${refused} refused`);
    },
    clear(): void {
      clearCharts();
      list.replaceChildren();
    },
  };
}
