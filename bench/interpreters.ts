// Size, heap and work per block beside aes-js and @noble/ciphers, in the real interpreters.
import { spawnSync } from "node:child_process";
import { createCipheriv } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { rollup } from "rollup";
import { minify } from "terser";
import { buildModule } from "../host/toolchain/bundler/modules.js";
import { engineCommand, runScript, type Engine } from "../sim/engines.js";
import { report, verdict } from "./report.js";

interface Contender {
  name: string;
  /** A script that fills `exports`. */
  code: string;
  /** Statements that define `run(data)`: AES-128-CTR under `key` and `iv`. */
  setup: string;
}

const { resolve } = createRequire(import.meta.url);
const OURS = "var c=exports.aes(key);function run(d){return exports.ctr(c,iv,d)}";

async function minified(code: string): Promise<string> {
  return (await minify(code, { toplevel: true })).code!;
}

async function nobleCtr(): Promise<string> {
  const entry = `export { ctr } from ${JSON.stringify(resolve("@noble/ciphers/aes.js"))}`;
  const plugin = {
    name: "entry",
    resolveId: (id: string) => (id === "entry" ? id : null),
    load: (id: string) => (id === "entry" ? entry : null),
  };
  const build = await rollup({ input: "entry", plugins: [plugin], logLevel: "silent" });
  return minified((await build.generate({ format: "cjs" })).output[0].code);
}

async function contenders(): Promise<Contender[]> {
  return [
    { name: "aes-ctr.js", code: await buildModule("aes-ctr"), setup: OURS },
    { name: "aes-fast.js", code: await buildModule("aes-fast"), setup: OURS },
    {
      name: "aes-js",
      code: await minified(readFileSync(resolve("aes-js"), "utf8")),
      setup:
        "var a=module.exports,c=new a.ModeOfOperation.ctr(key,new a.Counter(iv));function run(d){return c.encrypt(d)}",
    },
    {
      name: "@noble/ciphers, CTR",
      code: await nobleCtr(),
      setup: "function run(d){return exports.ctr(key,iv).encrypt(d)}",
    },
  ];
}

/** Encrypts this many blocks. Gives the output only if the last block is right. */
async function encrypt(
  engine: Engine,
  { code, setup }: Contender,
  blocks: number,
  options = {},
): Promise<string | undefined> {
  const script = `var exports={},module={exports:exports};(function(){${code}\n})();
    var key=new Uint8Array(16),iv=new Uint8Array(16);${setup}
    var r=run(new Uint8Array(${blocks * 16})),s="";for(var i=16;i;i--)s+=r[r.length-i]+",";print("LAST "+s)`;
  const output = await runScript(engine, script, options);
  const expected = createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(blocks * 16));
  return output.includes(`LAST ${expected.subarray(-16).join()},`) ? output : undefined;
}

/** The difference between a long and a short message, so that loading and key expansion drop out. */
async function instructionsPerBlock(engine: Engine, contender: Contender, blocks: number): Promise<number | undefined> {
  const wrapper = ["valgrind", "--tool=callgrind", "--callgrind-out-file=/dev/null"];
  if (!(await encrypt(engine, contender, 1))) return undefined;
  const [short, long] = await Promise.all(
    [1, 1 + blocks].map((count) => encrypt(engine, contender, count, { wrapper })),
  );
  const count = (output = ""): number => Number(/Collected : (\d+)/.exec(output)?.[1]);
  return Math.round((count(long) - count(short)) / blocks);
}

/** The block function alone, which leaves out what each library's CTR loop costs. */
async function benchBlocks([, fast, aesJs]: Contender[]): Promise<void> {
  // The last call encrypts the last counter block, so the same check of the result applies.
  const blocks = (call: string): string =>
    `function run(d){for(var i=0,r;i<d.length/16;i++){iv[15]=i;r=${call}(iv)}return r}`;
  const ours = await instructionsPerBlock("jerry", { ...fast, setup: `var c=exports.aes(key);${blocks("c.e")}` }, 200);
  const theirs = await instructionsPerBlock(
    "jerry",
    { ...aesJs, setup: `var c=new module.exports.AES(key);${blocks("c.encrypt")}` },
    200,
  );
  report(
    "The block function alone",
    ["", "JerryScript, a block"],
    [
      [fast.name, ours],
      [aesJs.name, theirs],
    ],
  );
  verdict("Fast profile's instructions over aes-js's", ours! / theirs!, 0.65);
}

export async function benchInterpreters(): Promise<void> {
  const counting = !spawnSync("valgrind", ["--version"]).error;
  const [jerry, espruino] = [engineCommand("jerry"), engineCommand("espruino")];
  if (!jerry || !espruino || !counting) console.log("\nSkipped in part: this needs jerry, espruino and valgrind.");
  const rows: [string, number, number?, number?, (number | string)?][] = [];
  const all = await contenders();
  for (const contender of all) {
    const heap =
      jerry && /Peak allocated = (\d+)/.exec((await encrypt("jerry", contender, 1, { flags: ["--mem-stats"] })) ?? "");
    rows.push([
      contender.name,
      contender.code.length,
      heap ? Number(heap[1]) : undefined,
      jerry && counting ? await instructionsPerBlock("jerry", contender, 200) : undefined,
      espruino && counting ? ((await instructionsPerBlock("espruino", contender, 8)) ?? "does not run") : undefined,
    ]);
  }
  const heading = [
    "AES-128-CTR",
    "minified bytes",
    "JerryScript peak heap",
    "JerryScript, a block",
    "Espruino, a block",
  ];
  report("Real interpreters; work is x86 instructions (callgrind)", heading, rows);
  const [small, fast, , noble] = rows;
  verdict("aes-ctr.js, bytes", small[1], 1024);
  if (small[2]) verdict("aes-ctr.js's heap over noble's", small[2] / noble[2]!, 0.5);
  if (fast[3]) verdict("Fast profile's CTR block over noble's, in JerryScript", fast[3] / noble[3]!, 1);
  if (jerry && counting) await benchBlocks(all);
}
