// The source maps of the passes that a bundle goes through, so that any offset in it leads back to the user's line.
import { decodedMappings, TraceMap, traceSegment, type SourceMapInput } from "@jridgewell/trace-mapping";
import type MagicString from "magic-string";
import type { Firmware } from "../../../src/hal/profile.js";
import { isOwnModule } from "../../system/package.js";
import { fileOf, placeName } from "./place.js";

/** The first map leads to source files, and each later one to the output of the pass before it. */
export type Trail = TraceMap[];

const ENCODERS = /bthome.(quantities|objects)\.[jt]s$/;

export function addMap(trail: Trail | undefined, map: object | string): void {
  trail?.push(new TraceMap(map as SourceMapInput));
}

/** The edited text. */
export function applyEdits(edits: MagicString, trail?: Trail): string {
  if (trail && edits.hasChanged()) addMap(trail, edits.generateDecodedMap({ hires: "boundary", source: "input" }));
  return edits.toString();
}

function trace(trail: Trail, line: number, column: number): { id: string; line: number } | undefined {
  let id = "";
  for (const map of trail.toReversed()) {
    const segment = traceSegment(map, line, column);
    if (!segment || segment.length === 1) return undefined;
    [id, line, column] = [map.sources[segment[1]]!, segment[2], segment[3]];
  }
  return { id, line: line + 1 };
}

/** Gives a function from an offset in the last pass's output to the module and line that it came from. */
export function locator(trail: Trail, code: string): (offset: number) => ReturnType<typeof trace> {
  const starts = [0, ...[...code.matchAll(/\r\n?|\n/g)].map((end) => end.index + end[0].length)];
  return (offset) => {
    const line = starts.findLastIndex((start) => start <= offset);
    return trace(trail, line, offset - starts[line]);
  };
}

export function originOf(trail: Trail, code: string, offset: number): ReturnType<typeof trace> {
  return locator(trail, code)(offset);
}

/** The user's "file:line", or "" for the library's code. */
export function placeOf(origin: ReturnType<typeof trace>): string {
  return origin && !isOwnModule(origin.id) ? placeName(fileOf(origin.id), origin.line) : "";
}

/**
 * The places of a minified script, which is one line. An encoder that was folded into the user's function has no frame
 * of its own in a stack, so it takes the place of the user's code before it.
 */
export function placesOf(trail: Trail, code: string): NonNullable<Firmware["places_"]> {
  const places: [number, string][] = [[0, ""]];
  let last = 0;
  for (const [column] of decodedMappings(trail.at(-1)!)[0] ?? []) {
    const origin = trace(trail, 0, column);
    const startsFunction = code.slice(last, column + "function".length).includes("function");
    const isFolded = origin && !placeOf(origin) && ENCODERS.test(origin.id) && !startsFunction;
    if (!isFolded && placeOf(origin) !== places.at(-1)![1]) places.push([column, placeOf(origin)]);
    last = column;
  }
  return places;
}
