import type { Backend } from "../../hal/profile.js";
import { ALL_COUNTERS, chosenFrom, type AttachedBoard, type Dialect, type Identity } from "./attached.js";
import { runSteps, type Terminal } from "./console.js";

const STORAGE = 'require("Storage")';
const BOOT_CODE = ".bootcde";
const BOOT_FILES = [BOOT_CODE, ".bootrst", ".varimg"];
const quote = JSON.stringify;

const LIST = `${STORAGE}.list()`;

/** Each file has a header of 32 bytes, and is padded to a whole word. */
const OTHER_BYTES = `${LIST}.reduce(function(sum,name){
  var ours=name.slice(0,3)=="ss."||"*"+name.slice(4)=="${ALL_COUNTERS}"||${quote(BOOT_FILES)}.indexOf(name)>=0;
  return ours?sum:sum+36+(${STORAGE}.read(name)||"").length},0)`;

function oneLine(code: string): string {
  return code.replace(/\n */g, "");
}

const DIALECT: Dialect = {
  serial: "getSerial()",
  identity: oneLine(`{board:process.env.BOARD,version:process.env.VERSION,otherBytes:${OTHER_BYTES},
    address:typeof NRF=="undefined"?undefined:NRF.getAddress(true)}`),
  milliseconds: "getTime()*1000",
  freeBytes: "process.memory?process.memory().free*process.memory().blocksize:null",
  piece: 720,
  read: (names) =>
    oneLine(`${chosenFrom(LIST, names)}.forEach(function(name){var size=(${STORAGE}.read(name)||"").length;
      for(var at=0;at<size;at+=384)ssSay([name,size,at,btoa(${STORAGE}.read(name,at,Math.min(384,size-at)))])})`),
  // A power cut during compaction can leave several files of one name.
  erase: (names) =>
    oneLine(`${chosenFrom(LIST, names)}.forEach(function(name){
      for(var tries=0;${STORAGE}.read(name)!==undefined;tries++){if(tries>8)throw 0;${STORAGE}.erase(name)}})`),
  // A Bangle.js, with its megabytes, would take minutes.
  scrub: `process.env.BOARD.indexOf("BANGLEJS")&&${STORAGE}.compact()`,
  // The Espruino CLI pauses after a line that is spelled like these two, which gives the flash time.
  create: (name, size) => `${STORAGE}.write(${quote(name)},[255],0,${size})`,
  write: (name, base64, offset, size) => `${STORAGE}.write(${quote(name)},atob("${base64}"),${offset},${size})`,
};

/** A program is one function. Until these last bytes close it, it cannot run, and so cannot lock the console. */
function tailOffset(code: string): number {
  return Math.max(0, (code.length - 4) & ~7);
}

export function attachEspruino(terminal: Terminal): AttachedBoard {
  return {
    terminal,
    dialect: DIALECT,
    bootFiles: BOOT_FILES,
    programFiles: (code) => ({ [BOOT_CODE]: Buffer.from(code, "latin1").fill(255, tailOffset(code)) }),
    async start(code, guard): Promise<void> {
      const at = tailOffset(code);
      const tail = Buffer.from(code.slice(at), "latin1").toString("base64");
      const check = `(function(){if(btoa(${STORAGE}.read("${BOOT_CODE}",${at}))!="${tail}")throw 0})()`;
      await runSteps(terminal, [
        guard,
        { what: "complete the program", code: DIALECT.write(BOOT_CODE, tail, at, code.length) },
        { what: "read back the end of the program", code: check },
        // Later, so that the script's last line is answered before the console goes.
        { what: "start the program", code: "setTimeout(function(){load()},500)" },
      ]);
    },
  };
}

/** Why this board's Espruino is too old for the firmware or its back end, if it is. */
export function versionProblem({ board, version }: Identity, backend?: Backend): string | undefined {
  if (board.runtime !== "espruino") return undefined;
  const [, major, minor] = /^(\d+)v(\d+)/.exec(version) ?? [];
  const [least, user] = backend === "thumb" ? ["2v18", "the thumb back end"] : ["2v05", "sensorseal"];
  if (+major * 1000 + +minor >= 2000 + +least.slice(2)) return undefined;
  return `${user} needs Espruino ${least} or later, and the board has ${version}`;
}
