// Asks each real interpreter, once, whether it is built the way that the tests need.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { engineCommand } from "../../sim/engines.js";
import { need, SLOW } from "./needs.js";

/** A trait is in words, and has a script that prints YES. Each runs alone, since a wrong build may crash at it. */
const espruino = (words, expression) => ({ words, script: `print((${expression})?"Y"+"ES":"no");quit()` });
const STORAGE = 'require("Storage")';

const TRAITS = {
  // Without flash strings, the Linux build reads Storage at an address that is not mapped.
  storage: espruino(
    "flash strings",
    `${STORAGE}.write("a",Array(99).fill("1+").join("")+1),eval(${STORAGE}.read("a"))==100&&process.env.SPIFLASH`,
  ),
  name: espruino("the board name LINUX", 'process.env.BOARD=="LINUX"'),
  fs: espruino("the fs module", 'require("fs").appendFileSync'),
  aes: espruino("AES and CCM", "AES.encrypt&&AES.ccmEncrypt"),
  libraries: espruino(
    "the libraries of the stock Linux build",
    '"net tls http crypto heatshrink".split(" ").every(function(m){return require(m)})&&Graphics',
  ),
  growing: espruino("4,000 variables or more", "process.memory().total>=4000"),
  puck: espruino("2,630 variables of 13 bytes", "process.memory().total==2630&&process.memory().blocksize==13"),
  // The Thumb code is `adds r0, #1` and `bx lr`, padded so that it is a flat string.
  native: espruino(
    "variables in executable memory",
    'E.nativeCall(1,"int(int)",E.toFlatString([1,48,112,71],{data:0,count:60}))(41)==42',
  ),
  typed: { words: "typed arrays", script: 'print(new Uint8Array(1).subarray?"Y"+"ES":"no")' },
  statistics: { words: "memory statistics", script: "1", flags: ["--mem-stats"], answer: /Peak allocated/ },
};

/** What every test of an engine relies on. */
const ALWAYS = { espruino: ["storage", "growing"], "espruino-arm": ["storage", "puck"], jerry: ["typed"] };

function probe([program, ...words], { script, flags = [], answer = /YES/ }) {
  const cwd = mkdtempSync(join(tmpdir(), "sensorseal-probe-"));
  writeFileSync(join(cwd, "probe.js"), script);
  const options = { cwd, encoding: "latin1", timeout: 60_000, killSignal: "SIGKILL" };
  const { stdout, stderr } = spawnSync(program, [...words, ...flags, "probe.js"], options);
  rmSync(cwd, { recursive: true });
  return answer.test(stdout + stderr);
}

const answers = new Map();

function lack(engine, trait) {
  const key = `${engine} ${trait}`;
  if (!answers.has(key)) {
    const command = engineCommand(engine);
    answers.set(
      key,
      command
        ? need(probe(command, TRAITS[trait]), `${engine} with ${TRAITS[trait].words}`)
        : need(false, engine === "espruino-arm" ? `${engine} and qemu-arm` : engine),
    );
  }
  return answers.get(key);
}

/** The need for a real interpreter, with these further traits. */
export const real = (engine, ...traits) =>
  [...ALWAYS[engine], ...traits].reduce((reason, trait) => reason ?? lack(engine, trait), SLOW);

export const ENGINES = Object.keys(ALWAYS);
