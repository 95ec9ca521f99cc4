import { expect, test } from "vitest";
import { csvRows } from "../../../host/results/csv.js";
import { M } from "../../support/bytes.js";

test("in CSV, text stays text and numbers stay numbers", () => {
  const readings = [
    { name: "text", value: '=1+1,"\n' },
    { name: "temperature", value: -2.5, unit: "°C" },
  ];
  expect(csvRows({ time: "t", address: M, counter: 1, readings })).toBe(
    `t,${M},1,text,"'=1+1,""\n",\r\nt,${M},1,temperature,-2.5,°C\r\n`,
  );
});
