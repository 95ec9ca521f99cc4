// One quantity over time.
import uPlot from "uplot";
import { element } from "./dom.js";

export interface Chart {
  add(time: number, value: number): void;
  /** Shows what has been added. */
  draw(): void;
  remove(): void;
}

export interface ChartOptions {
  label: string;
  unit?: string;
  /** The name of a colour in style.css. */
  colour: string;
  timeText(time: number): string;
}

const MOST_POINTS = 300;
const HEIGHT = 140;
const FONT = "11px system-ui, sans-serif";
const DIGIT_WIDTH = 7;
const TIME_STEPS = [1, 2, 5, 15, 30, 60, 120, 180, 300, 600, 1800, 3600, 7200, 21600, 86400, 604800];
const VALUE_STEPS = Array.from({ length: 16 }, (_, at) => [1, 2, 5].map((digit) => +`${digit}e${at - 5}`)).flat();

/** A count gets no line between two whole numbers. */
function valueSteps({ data: [, values] }: uPlot): number[] {
  return (values as number[]).every(Number.isInteger) ? VALUE_STEPS.filter(Number.isInteger) : VALUE_STEPS;
}

/** uPlot asks again at each redraw, so the chart follows the colour scheme. */
function colourOf(name: string): () => string {
  return () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** Leaves room above and below, also for a value that never changes. */
function valueRange(_: uPlot, least: number, most: number): [number, number] {
  const margin = (most - least) / 10 || 1;
  return [least - margin, most + margin];
}

function plotOptions({ colour, timeText }: ChartOptions, onCursor: () => void): uPlot.Options {
  const axis = { font: FONT, stroke: colourOf("soft"), ticks: { show: false } };
  return {
    width: 0,
    height: HEIGHT,
    padding: [8, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false } },
    hooks: { setCursor: [onCursor] },
    scales: {
      x: { time: false, range: (_, first, last) => [first, Math.max(last, first + 10_000)] },
      y: { range: valueRange },
    },
    series: [{}, { stroke: colourOf(colour), width: 2, points: { show: (plot) => plot.data[0].length < 2 } }],
    axes: [
      {
        ...axis,
        size: 24,
        space: (_, _axis, _first, last) => 16 + DIGIT_WIDTH * timeText(last).length,
        grid: { show: false },
        incrs: TIME_STEPS.map((seconds) => seconds * 1000),
        values: (_, times) => times.map(timeText),
      },
      {
        ...axis,
        space: 20,
        incrs: valueSteps,
        grid: { stroke: colourOf("line"), width: 1 },
        size: (_, labels) => 12 + DIGIT_WIDTH * Math.max(2, ...(labels ?? []).map((label) => label.length)),
        values: (_, values) => values.map(String),
      },
    ],
  };
}

export function createChart(parent: HTMLElement, options: ChartOptions): Chart {
  const { label, unit = "", timeText } = options;
  const times: number[] = [];
  const values: number[] = [];
  const name = element("span", "", label);
  const current = element("strong", "");
  const picture = element("div", "");
  const figure = element("figure", "", element("figcaption", "heading", name, current), picture);
  picture.role = "img";
  parent.append(figure);

  /** The value under the pointer, or else the latest. */
  function caption(): void {
    const pointed = plot.cursor.idx ?? undefined;
    name.textContent = pointed === undefined ? label : `${label} at ${timeText(times[pointed])}`;
    current.textContent = `${values.at(pointed ?? -1)} ${unit}`.trim();
  }

  const plot = new uPlot(plotOptions(options, caption), [[], []], picture);
  const resizing = new ResizeObserver(() => plot.setSize({ width: figure.clientWidth, height: HEIGHT }));
  const scheme = matchMedia("(prefers-color-scheme: dark)");
  resizing.observe(figure);
  scheme.onchange = (): void => plot.redraw();

  return {
    add(time, value): void {
      // uPlot needs times in order, and a computer's clock can be set back.
      times.push(Math.max(time, times.at(-1) ?? time));
      if (values.push(value) > MOST_POINTS) [times, values].forEach((list) => list.shift());
    },
    draw(): void {
      plot.setData([times, values]);
      picture.ariaLabel = `${label}, between ${Math.min(...values)} and ${Math.max(...values)} ${unit}`.trim();
      caption();
    },
    remove(): void {
      scheme.onchange = null;
      resizing.disconnect();
      plot.destroy();
      figure.remove();
    },
  };
}
