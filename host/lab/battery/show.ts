// What `sim --battery` prints.
import { print, table } from "../../system/terminal.js";
import type { SessionOptions } from "../session.js";
import * as currents from "./currents.js";
import { estimateLife, type Estimate } from "./estimate.js";

/** A cell that is never used lasts about this many years. */
const SHELF_LIFE = 10;

function rounded(value: number, digits = 2): string {
  return (+value.toPrecision(digits)).toLocaleString("en", { maximumFractionDigits: 3 });
}

function duration(days: number): string {
  if (days >= 365) return `${Math.min(SHELF_LIFE, days / 365.25).toFixed(1)} years`;
  return days >= 2 ? `${rounded(days)} days` : `${rounded(days * 24)} hours`;
}

function radioText({ daily, advertising }: Estimate): string {
  if (advertising) {
    const { interval, txPower } = advertising;
    return `${rounded(daily.adverts, 3)} adverts a day, at ${txPower} dBm and mostly ${Math.round(interval)} ms apart`;
  }
  const fast = Math.round((100 * daily.secondsConnectedFast) / daily.secondsConnected);
  return `connected, and ${fast}% of the time at the fast interval, to which traffic takes it for 30 s`;
}

function rows(estimate: Estimate): string[][] {
  const { microamps, daily } = estimate;
  const row = (name: keyof typeof microamps, note: string): string[] => [
    name === "leds" ? "LEDs" : name,
    `${rounded(microamps[name], name === "total" ? 3 : 2)} µA`,
    `${Math.round((100 * microamps[name]) / microamps.total)}%`,
    note,
  ];
  const work = `${rounded(daily.instructions / 1e6)} million instructions`;
  return [
    row("sleep", daily.secondsWatching ? "with a pin watched" : ""),
    row("radio", radioText(estimate)),
    row("code", `${rounded(daily.secondsAwake)} s awake a day, for ${rounded(daily.messages, 3)} messages and ${work}`),
    ...(microamps.leds ? [row("leds", "")] : []),
    row("total", ""),
  ];
}

function assumptions({ daily, advertising, simulatedSeconds }: Estimate): string[] {
  const { USABLE_MAH, ASLEEP, WATCHING, RUNNING, MEGAHERTZ, CYCLES_AN_INSTRUCTION, LED } = currents;
  return [
    `${USABLE_MAH} mAh of the cell's 225 can be used, at room temperature`,
    `${ASLEEP} µA asleep, ${WATCHING} more to watch a pin, and ${rounded(LED)} for an LED`,
    advertising
      ? `${rounded(currents.advertCharge(advertising.txPower) / 1000)} µC for an advert of 21 bytes at this power`
      : `a host stays connected, at ${currents.CONNECTED_FAST} µA while fast and ${currents.CONNECTED_SLOW} while slow`,
    `${rounded(RUNNING)} µA while code runs, at ${MEGAHERTZ} MHz and ${CYCLES_AN_INSTRUCTION} cycles an instruction`,
    ...(daily.presses ? [`each watched pin is pressed ${daily.presses} times a day`] : []),
    `the app goes on as in ${rounded(simulatedSeconds / 3600)} simulated hours`,
  ];
}

export function showBattery(options: SessionOptions, json?: boolean): Promise<void> {
  const estimate = estimateLife(options);
  if (json) return print(`${JSON.stringify({ ...estimate, assumptions: assumptions(estimate) })}\n`);
  const { days, uncounted } = estimate;
  const lines = [
    `A CR2032 should last ${uncounted.length ? "less than" : "about"} ${duration(days)}.`,
    ...(uncounted.length ? [`Not counted: ${uncounted.join("; ")}.`] : []),
    `\n${table(rows(estimate))}`,
    "This is an estimate, from Espruino's figures for a Puck.js. It assumes that:",
    ...assumptions(estimate).map((line) => `- ${line}`),
  ];
  return print(`${lines.join("\n")}\n`);
}
