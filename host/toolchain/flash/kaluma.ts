import { chosenFrom, eraseStep, type AttachedBoard, type Dialect, type Guard, type Staged } from "./attached.js";
import { runSteps, type Terminal } from "./console.js";
import { WRITABLE_FS } from "./kaluma-mount.js";
import { TRIAL_HOOKS, trialProgram } from "./kaluma-trial.js";

const MARK_FILE = "ss.mark";
const FS = 'require("fs")';
const LIST = `${FS}.readdir("/")`;
const quote = JSON.stringify;

/** As the firmware does it: littlefs commits a rename whole. */
function replace(name: string, prepare: string): string {
  const path = quote(`/${name}`);
  return `((fs,path)=>{${prepare};fs.writeFile("/ss.draft",file);fs.rename("/ss.draft",path)})(${WRITABLE_FS},${path})`;
}

const DIALECT: Dialect = {
  serial: "board.uid",
  identity: '{board:"KALUMA_PICO",version:process.version}',
  milliseconds: "millis()",
  freeBytes: "process.memoryUsage?process.memoryUsage().heapTotal-process.memoryUsage().heapUsed:null",
  // The REPL takes lines of up to 1,023 characters.
  piece: 240,
  contents: `name=>${FS}.exists("/"+name)?${FS}.readFile("/"+name).reduce((text,byte)=>text+String.fromCharCode(byte),""):""`,
  read: (names) =>
    `${chosenFrom(LIST, names)}.forEach(name=>{var file=${FS}.readFile("/"+name);` +
    "for(var at=0;at<file.length;at+=96)ssSay([name,file.length,at,btoa(new Uint8Array(file.subarray(at,at+96)))])})",
  erase: (names) =>
    `${chosenFrom(LIST, names)}.forEach(name=>{${WRITABLE_FS}.unlink("/"+name);if(${FS}.exists("/"+name))throw 0})`,
  create: (name, size) => replace(name, `var file=new Uint8Array(${size}).fill(255)`),
  write: (name, base64, offset) => replace(name, `var file=fs.readFile(path);file.set(atob("${base64}"),${offset})`),
};

/** `send` puts a program in Kaluma's program area, which lies apart from its files. */
export function attachKaluma(terminal: Terminal, send: (code: string) => Promise<void>): AttachedBoard {
  async function put(program: string, guard: Guard): Promise<void> {
    // The app may write files of its own before it opens its store, or have been built by an older release.
    const code = `${WRITABLE_FS};${program}`;
    await runSteps(terminal, guard(), true);
    // The tool opens the port for itself.
    terminal.close();
    await send(code);
    await runSteps(terminal, guard(), true);
    const listing = await terminal.type([".flash -r"], /$/, false);
    if (!listing.includes(`\n${code.replaceAll("\n", "\r\n")}\r\n`)) {
      throw new Error("the program did not read back as it was sent; run this again");
    }
  }

  return {
    terminal,
    dialect: DIALECT,
    bootFiles: [],
    markFile: MARK_FILE,
    programFiles: () => ({}),
    trialHooks: TRIAL_HOOKS,
    async stage(firmware, guard): Promise<Staged> {
      const { code, offsetsIn } = await trialProgram(firmware);
      await put(code, guard);
      await terminal.type([".load"], /$/, false);
      return { reset: false, run: "ssProgram()", offsetsIn };
    },
    async start(code, guard): Promise<void> {
      await put(code, guard);
      await runSteps(terminal, [...guard(), eraseStep(DIALECT, [MARK_FILE])]);
      await terminal.type([".load"], /$/, false);
    },
  };
}
