// Counts instructions in real 32-bit ARM Espruino, through a QEMU plugin.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { buildFirmware, deriveKeys, provision } from "../host/index.js";
import { packageRoot } from "../host/system/package.js";
import { resultIn, runScript, storeFiles } from "../sim/engines.js";
import { inFolder } from "./folder.js";
import { thumbModule } from "./rigs/modules.js";

const ENGINE = "espruino-arm";

/** push {r7, lr}; movs r7, #64; svc 0; pop {r7, pc}: the system call that the plugin takes as a mark. */
const MARK = String.raw`var mark=E.nativeCall(1,"void()","\x80\xb5\x40\x27\x00\xdf\x80\xbd");`;

const STAND_INS = `var due,sent=0,NRF={getAddress:function(){return "54:48:e6:8f:80:a5"},
getBattery:function(){return 2.95},setAdvertising:function(a){if(a[4]==22)sent++}};
E.getTemperature=function(){return 25};var setTimeout=function(task){due=task};`;

/** This build's flash is a slow file, where most boards map theirs, so the stored code is run from RAM. */
const RUN_CODE = `Modules.addCached("app",E.toFlatString(require("Storage").read("code")));var m=require("app");`;

interface Work {
  setup: string;
  statement: string;
  calls: number;
  /** Must be true afterwards, so that an error is never counted as a fast run. */
  check: string;
  files?: Record<string, Uint8Array | string>;
}

/** A module has a scope of its own, and from RAM there is no room for a copy of the program's outer function. */
function unwrapped(program: string): string {
  return program.replace(/^!function\(\)\{(.*)\}\(\);?$/s, "$1");
}

function buildPlugin(folder: string): string {
  const major = Number(/version (\d+)/.exec(execFileSync("qemu-arm", ["--version"], { encoding: "utf8" }))![1]);
  const source = join(packageRoot, "sim/native/count-instructions.c");
  const plugin = join(folder, "count.so");
  execFileSync("gcc", ["-O2", "-shared", "-fPIC", `-DPLUGIN_VERSION=${major < 9 ? 1 : 2}`, source, "-o", plugin]);
  return plugin;
}

/** The mean over the calls, from a garbage collection on, less the same loop with nothing in it. */
export async function instructions({ setup, statement, calls, check, files = {} }: Work): Promise<number> {
  const loop = (body: string): string =>
    `(function(){var i;process.memory();mark();for(i=0;i<${calls};i++){${body}}mark()})();`;
  // Not `print`: a link moves the console to a port whose queue is lost at exit.
  const script = `${MARK}${setup};${statement};${loop("")}${loop(statement)}USB.println("RESULT "+(${check}))`;
  return inFolder(async (folder) => {
    await storeFiles(ENGINE, folder, files);
    const output = await runScript(ENGINE, script, { folder, wrapper: ["env", `QEMU_PLUGIN=${buildPlugin(folder)}`] });
    if (resultIn(output) !== true) throw new Error(`${statement} did not do its work`);
    const [a, b, c, d] = [...output.matchAll(/instructions (\d+)/g)].map((found) => Number(found[1]));
    return Math.round((d - c - (b - a)) / calls);
  });
}

/** Instructions for a call that does nothing: it shows whether the interpreter was optimised, as a board's is. */
export function emptyCallCost(): Promise<number> {
  return instructions({ setup: "function f(a){return a}", statement: "f(1)", check: "f(1)==1", calls: 100 });
}

/** Instructions to seal 12 bytes with a 4-byte tag. */
export async function sealCosts(calls: number): Promise<Record<"builtin" | "ccmSeal", number>> {
  const inputs = "var k=new Uint8Array(16),n=new Uint8Array(13),d=new Uint8Array(12);";
  return {
    builtin: await instructions({
      setup: inputs,
      statement: "AES.ccmEncrypt(d,k,n,4)",
      check: "AES.ccmEncrypt(d,k,n,4).tag.length==4",
      calls,
    }),
    ccmSeal: await instructions({
      setup: `${inputs}${RUN_CODE}var c=m.aes(k)`,
      files: { code: await thumbModule() },
      statement: "m.ccmSeal(c,n,d,4)",
      check: "m.ccmSeal(c,n,d,4).length==16",
      calls,
    }),
  };
}

/** Instructions for one advert of the ready beacon: timer, readings, encoding, counter and seal, but no radio. */
export async function advertCost(board: string, backend: "thumb" | "builtin" | "portable"): Promise<number> {
  const firmware = await buildFirmware({ board, backend, openConsole: true });
  const calls = backend === "portable" ? 5 : 100;
  return instructions({
    setup: STAND_INS + RUN_CODE,
    statement: "due()",
    check: `sent==${calls + 2}`,
    files: { ...provision(firmware, deriveKeys(new Uint8Array(16))), code: unwrapped(firmware.code) },
    calls,
  });
}
