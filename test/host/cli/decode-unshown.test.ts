// A packet that `decode --state` could not show is no replay the next time. One that it may have shown is.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openJournal, readSeen } from "../../../host/gateway/state/file.js";
import { K, M, P } from "../../support/bytes.js";
import { LIMITS, shell } from "../../support/limits.js";
import { sealBthome } from "../../support/oracle.js";
import { scratch } from "../../support/scratch.js";
import { describeWith, SLOW, testWith } from "../../support/needs.js";

const DECODE = `$S decode --key ${K} --address ${M} --state state --json`;
const packets = (...counters) => counters.map((counter) => `${sealBthome(P, counter)}\n`).join("");
const statuses = (text) => [...text.matchAll(/^\{"status":"(\w+)".*\}$/gm)].map(([, status]) => status);

describeWith(LIMITS)("decode --state", () => {
  testWith(SLOW)("shows on a second run what a full disk kept it from showing, and nothing twice", async () => {
    const folder = scratch({ first: packets(200), all: packets(200, 201, 202, 203) });
    const { stdout, stderr } = await shell(
      `${DECODE} first > /dev/full; echo $?; ${DECODE} first > log
      prlimit --fsize=600 ${DECODE} all >> log; echo $?; ${DECODE} all >> log`,
      folder,
    );
    expect([stdout, stderr]).toEqual(["1\n1\n", expect.stringMatching(/output: ENOSPC.*\n.*output: EFBIG/)]);
    expect(statuses(readFileSync(join(folder, "log"), "utf8"))).toEqual(["ok", "duplicate", "ok", "ok", "ok"]);
  });

  test("keeps the counters if part of the output stays", async () => {
    const folder = scratch({ all: packets(200, 201, 202, 203), log: "\n".repeat(2000) });
    const { stdout } = await shell(`prlimit --fsize=400 ${DECODE} all 1<> log; ${DECODE} all`, folder);
    expect(statuses(readFileSync(join(folder, "log"), "utf8"))).toEqual(["ok"]);
    expect(statuses(stdout)).toEqual(["replay", "replay", "replay", "duplicate"]);
  });
});

test("counters that are taken back leave the file at once, and earlier commits stay", async () => {
  const path = join(scratch(), "state");
  const journal = await openJournal(path);
  const stored = () => Object.fromEntries(readSeen(path));
  journal.set("old", { counter: 1 });
  journal.commitCounters();
  journal.commitCounters()();
  for (const id of ["old", "new"]) journal.set(id, { counter: 2 });
  const undo = journal.commitCounters();
  expect(stored()).toEqual({ old: { counter: 2 }, new: { counter: 2 } });
  undo();
  expect([stored(), journal.get("old"), journal.get("new")]).toEqual([
    { old: { counter: 1 } },
    { counter: 1 },
    undefined,
  ]);
  await journal.close();
  expect(stored()).toEqual({ old: { counter: 1 } });
});
