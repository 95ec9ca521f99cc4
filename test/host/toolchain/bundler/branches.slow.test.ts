// Espruino makes a variable only when its `var` runs, and the minifier keeps one `var` for each name.
import fc from "fast-check";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { boot, build } from "./support.js";
import { describeWith } from "../../../support/needs.js";
import { real } from "../../../support/engines.js";

/** Each block declares its own `n`. With `a` at 0, the first of them does not run. */
const SHAPES = {
  "if and else": (one, other) => `if (a) { ${one} } else { ${other} }`,
  "two cases": (one, other) => `switch (a) { case 1: { ${one} break; } case 0: { ${other} } }`,
  "try and catch": (one, other) => `try { if (!a) throw R; ${one} } catch (error) { ${other} }`,
  "a loop that never turns": (one, other) => `for (let i = 0; i < a; i++) { ${one} } { ${other} }`,
};
const BLOCKS = [
  "let n = bump(); R([n, n]);",
  "for (let n = 0; n < 2; n++) R([n, bump()]);",
  "for (let n in { key: 1 }) R([n, bump()]);",
  "let n; if (a > 5) n = bump(); R([typeof n, bump()]);",
];

/** The count lives outside, under a name that the minifier is free to use again within. */
const program = (bodies) => `var total = 0; function bump() { return ++total; }
  global.all = [${bodies.map((body) => `function (a) { ${body} }`)}];
  global.next = bump;
  global.all.forEach(function (f) { f(0); f(1); R(global.next()); });`;

async function expectStandardMeaning(source) {
  const expected = [];
  const sandbox = { R: (value) => expected.push(JSON.parse(JSON.stringify(value))) };
  runInNewContext(source, Object.assign(sandbox, { global: sandbox }));
  const { code } = await build(`${source} R(Object.keys(global).filter((name) => /^[a-z]$/.test(name)));`);
  expect(await boot(code)).toEqual([...expected, []]);
}

describeWith(real("espruino"))("in real Espruino, a variable stays in its function", () => {
  test.for(Object.entries(SHAPES))("with %s", ([, shape]) =>
    expectStandardMeaning(program(BLOCKS.slice(0, 3).map((block) => shape(block, block)))),
  );

  test("with a var that is read after the branch that declares it", () =>
    expectStandardMeaning(program(["if (a) { var n = bump(); R(n); } R([n === undefined, bump()]);"])));

  test("however branches are nested", () => {
    const nest = (inner) =>
      fc.tuple(fc.constantFrom(...Object.values(SHAPES)), inner, inner).map(([shape, ...parts]) => shape(...parts));
    const bodies = fc.sample(nest(nest(fc.constantFrom(...BLOCKS))), { seed: 1, numRuns: 30 });
    return expectStandardMeaning(program(bodies));
  });
});
