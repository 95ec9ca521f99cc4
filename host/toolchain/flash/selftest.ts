// Runs the conformance suite in a board's RAM. No file is read or written.
import { sameBoardStep, type AttachedBoard, type Dialect, type Identity } from "./attached.js";
import { garbled, runSteps, type Step } from "./console.js";
import type { Piece } from "./selftest-pieces.js";

export interface GroupResult {
  functions: string;
  backend: string;
  passed: number;
  /** The names of the vectors. */
  failed: string[];
}

export interface SelftestReport {
  groups: GroupResult[];
  /** Null where the board's clock did not move. */
  millisecondsPerBlock: number | null;
  /** Null where the runtime does not say. The second is with the back end and its vectors loaded. */
  freeBytes: { idle: number | null; loaded: number | null };
}

/** Escapes make a line longer, and Kaluma's may have 1,023 characters. */
const LINE = 400;

function loadSteps({ code, vectors }: Piece): Step[] {
  const source = `(function(exports){${code};exports.vectors=${JSON.stringify(vectors)};return exports})({})`;
  const parts = source.match(new RegExp(`[^]{1,${LINE}}`, "g"))!;
  return ['global.ssTest=""', ...parts.map((part) => `ssTest+=${JSON.stringify(part)}`), "ssTest=eval(ssTest)"].map(
    (step) => ({ what: "load the tests", code: step }),
  );
}

function stepsFor(piece: Piece, { freeBytes, milliseconds }: Dialect, timed: boolean): Step[] {
  const time = timed ? `ssTest.timePerBlock(ssTest.functions,function(){return ${milliseconds}})` : "0";
  const free = `(${freeBytes})`;
  return [
    { what: "measure its memory", code: `ssSay(${free})` },
    ...loadSteps(piece),
    // One line, since input that came while the board was busy could overflow its queue.
    {
      what: `run ${piece.title}`,
      code: `ssTest.check(ssTest.functions,ssTest.vectors,ssSay),ssSay([${time},${free}]),ssTest=0`,
    },
  ];
}

export async function runSelftest(
  { terminal, dialect }: AttachedBoard,
  identity: Identity,
  pieces: Piece[],
  onStage: (text: string) => void,
): Promise<SelftestReport> {
  const groups = new Map<string, GroupResult>();
  let measures: Omit<SelftestReport, "groups"> | undefined;
  for (const [index, piece] of pieces.entries()) {
    onStage(`Testing ${piece.title} (${index + 1} of ${pieces.length})...`);
    const steps = [sameBoardStep(dialect, identity), ...stepsFor(piece, dialect, piece.timed && !measures)];
    const [idle, ...answers] = await runSteps(terminal, steps, true);
    if (answers.length !== piece.vectors.length + 1) throw garbled();
    const [time, loaded] = answers.pop() as [number, number | null];
    if (piece.timed) measures ??= { millisecondsPerBlock: time || null, freeBytes: { idle: idle as number, loaded } };

    const group = groups.get(piece.title) ?? { functions: piece.title, backend: piece.runsOn, passed: 0, failed: [] };
    groups.set(piece.title, group);
    (answers as { passed: number }[]).forEach(({ passed }, at) => {
      if (passed === 1) group.passed++;
      else group.failed.push(piece.vectors[at].name);
    });
  }
  return { groups: [...groups.values()], ...measures! };
}
