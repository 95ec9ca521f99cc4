import { expect, test } from "vitest";
import { explained } from "../../../host/results/result.js";

test.for([
  ["sensorseal: Error: object", /^sensorseal: Error: object \(expected a list of readings/],
  ["Error: size+3", /^Error: size\+3 \(an advert is that many bytes too long/],
  ["Error: constructor", /^Error: constructor$/],
  ["RangeError: range", /^RangeError: range$/],
  ["Error: range of motion", /^Error: range of motion$/],
])("%s is explained if it ends in one of our codes", ([line, expected]) => expect(explained(line)).toMatch(expected));
