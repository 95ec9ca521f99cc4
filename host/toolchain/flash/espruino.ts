import { firstProgramOf } from "../update/firmware.js";
import { LACKS } from "./abilities.js";
import {
  ALL_COUNTERS,
  chosenFrom,
  eraseStep,
  WATCH_FILE,
  type AttachedBoard,
  type Dialect,
  type Staged,
} from "./attached.js";
import { oneLine, runSteps, type Terminal } from "./console.js";
import { calleeFinder, stackOffsets, TRIAL_HOOKS } from "./espruino-trial.js";

const STORAGE = 'require("Storage")';
const BOOT_CODE = ".bootcde";
const BOOT_FILES = [BOOT_CODE, ".varimg"];

/** While this file is there, Espruino boots it and not the program. Erasing it writes one word. */
const MARK_FILE = ".bootrst";
const quote = JSON.stringify;

const LIST = `${STORAGE}.list()`;

/** Each file has a header of 32 bytes, and is padded to a whole word. */
const OTHER_BYTES = `${LIST}.reduce(function(sum,name){
  var ours=name.slice(0,3)=="ss."||"*"+name.slice(4)=="${ALL_COUNTERS}"||${quote([...BOOT_FILES, MARK_FILE])}.indexOf(name)>=0;
  return ours?sum:sum+36+(${STORAGE}.read(name)||"").length},0)`;

const DIALECT: Dialect = {
  serial: "getSerial()",
  identity: oneLine(`{board:process.env.BOARD,version:process.env.VERSION,otherBytes:${OTHER_BYTES},lacks:${LACKS},
    address:typeof NRF=="undefined"?undefined:NRF.getAddress(true)}`),
  milliseconds: "getTime()*1000",
  freeBytes: "process.memory?process.memory().free*process.memory().blocksize:null",
  piece: 720,
  contents: `function(name){return ${STORAGE}.read(name)||""}`,
  read: (names) =>
    oneLine(`${chosenFrom(LIST, names)}.forEach(function(name){var size=(${STORAGE}.read(name)||"").length;
      if(!size&&"*"+name.slice(4)=="${ALL_COUNTERS}")ssSay([name,0,0,""]);
      for(var at=0;at<size;at+=384)ssSay([name,size,at,btoa(${STORAGE}.read(name,at,Math.min(384,size-at)))])})`),
  // A power cut during compaction can leave several files of one name.
  erase: (names) =>
    oneLine(`${chosenFrom(LIST, names)}.forEach(function(name){
      for(var tries=0;${STORAGE}.read(name)!==undefined;tries++){if(tries>8)throw 0;${STORAGE}.erase(name)}})`),
  // A Bangle.js, with its megabytes, would take minutes.
  scrub: `process.env.BOARD.indexOf("BANGLEJS")&&${STORAGE}.compact()`,
  run: (name) => `eval(${STORAGE}.read(${quote(name)}))`,
  // Over Bluetooth the Espruino CLI pauses after a line that is spelled like these two, which gives the flash time.
  create: (name, size) => `${STORAGE}.write(${quote(name)},[255],0,${size})`,
  write: (name, base64, offset, size) => `${STORAGE}.write(${quote(name)},atob("${base64}"),${offset},${size})`,
};

export function attachEspruino(terminal: Terminal): AttachedBoard {
  return {
    terminal,
    dialect: DIALECT,
    maySeal: true,
    bootFiles: BOOT_FILES,
    markFile: MARK_FILE,
    programFiles: (code) => ({ [BOOT_CODE]: Buffer.from(code, "latin1") }),
    trialHooks: TRIAL_HOOKS,
    async stage(firmware): Promise<Staged> {
      const inSlot = firstProgramOf(firmware);
      const code = inSlot ?? firmware.code;
      const toCallee = await calleeFinder(code);
      return {
        reset: true,
        run: DIALECT.run!(BOOT_CODE),
        offsetsIn: (stack) => stackOffsets(stack, code, !!inSlot).map(toCallee),
      };
    },
    async start(_code, guard): Promise<void> {
      const steps = [
        ...guard(),
        eraseStep(DIALECT, [WATCH_FILE, MARK_FILE]),
        // Later, so that the script's last line is answered before the console goes.
        { what: "start the program", code: "setTimeout(function(){load()},500)" },
      ];
      await runSteps(terminal, steps, true);
    },
  };
}
