// Cuts the conformance suite into scripts, each small enough for a Puck.js's RAM.
import { runInNewContext } from "node:vm";
import { ownModule } from "../../system/package.js";
import { bundle } from "../bundler/bundle.js";
import { from, targetModules, type Target } from "../bundler/target.js";

/** The part of a conformance vector that decides where it runs. */
interface Vector {
  name: string;
  forward: string;
  inverse?: string;
  key?: string;
}

export interface Piece {
  /** The functions under test. */
  title: string;
  /** The back end, or "portable" for what no back end offers. */
  runsOn: string;
  /** A module that exports `functions`, and all of firmware/apps/selftest. */
  code: string;
  vectors: Vector[];
  /** Whether these are the functions that firmware seals with. */
  timed: boolean;
}

const MOST_VECTOR_BYTES = 2500;
const BACKEND_FUNCTIONS = ["ccmSeal", "ccmOpen"];

/** Where every other function of the suite is found. */
const LIBRARIES = [
  "src/aes/index",
  "src/blake2s/index",
  "src/blake2b/index",
  "src/legacy/index",
  "src/transport/dispersal/split",
];

/** The suite is device code, so it is built like any other, with a runner that only collects. */
async function allVectors(): Promise<Vector[]> {
  const runner = "export function runConformance(visit, eachVector) { eachVector(visit); }";
  const code = await bundle({
    input: ownModule("firmware/conformance/index"),
    kind: "module",
    replace: { [ownModule("firmware/conformance/runner")]: runner },
  });
  const vectors: Vector[] = [];
  runInNewContext(`${code};exports.conformance(visit)`, { exports: {}, visit: (one: Vector) => vectors.push(one) });
  return vectors;
}

function namesIn(vectors: Vector[]): string[] {
  return [...new Set(vectors.flatMap(({ forward, inverse }) => (inverse ? [forward, inverse] : forward)))];
}

function inBatches(vectors: Vector[]): Vector[][] {
  const batches: Vector[][] = [[]];
  for (const vector of vectors) {
    const last = batches.at(-1)!;
    if (last.length && JSON.stringify([...last, vector]).length > MOST_VECTOR_BYTES) batches.push([vector]);
    else last.push(vector);
  }
  return batches;
}

async function piecesFor(vectors: Vector[], target: Target): Promise<Piece[]> {
  const names = namesIn(vectors);
  const timed = BACKEND_FUNCTIONS.includes(names[0]);
  const imported = (vectors.some(({ key }) => key) ? ["aes", ...names] : names).join();
  const entry = ownModule("firmware/target/entry");
  const source = `import { ${imported} } ${from(timed ? "firmware/target/backend" : "firmware/target/library")}
    export * ${from("firmware/apps/selftest")}
    export var functions = { ${imported} };`;
  const library = LIBRARIES.map((path) => `export * ${from(path)}`).join("");
  const replace = { ...targetModules(target), [ownModule("firmware/target/library")]: library, [entry]: source };
  const code = await bundle({ input: entry, kind: "module", replace, espruino: target.board.runtime === "espruino" });
  // On the thumb back end, every mode of AES runs in or over native code.
  const runsOn = timed || (target.backend === "thumb" && vectors.some(({ key }) => key)) ? target.backend : "portable";
  return inBatches(vectors).map((batch) => ({ title: names.join(", "), runsOn, code, vectors: batch, timed }));
}

/** The back end's pieces come first. */
export async function selftestPieces(target: Target): Promise<Piece[]> {
  const vectors = await allVectors();
  const pieces: Piece[] = [];
  for (const name of new Set([BACKEND_FUNCTIONS[0], ...vectors.map(({ forward }) => forward)])) {
    const group = vectors.filter(({ forward }) => forward === name);
    pieces.push(...(await piecesFor(group, target)));
  }
  return pieces;
}
