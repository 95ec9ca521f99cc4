import { chosenFrom, type AttachedBoard, type Dialect } from "./attached.js";
import { runSteps, type Terminal } from "./console.js";

const FS = 'require("fs")';
const LIST = `${FS}.readdir("/")`;
const quote = JSON.stringify;

/** As the firmware does it: littlefs commits a rename whole. */
function replace(name: string, prepare: string): string {
  const path = quote(`/${name}`);
  return `((fs,path)=>{${prepare};fs.writeFile("/ss.draft",file);fs.rename("/ss.draft",path)})(${FS},${path})`;
}

const DIALECT: Dialect = {
  serial: "board.uid",
  identity: '{board:"KALUMA_PICO",version:process.version}',
  milliseconds: "millis()",
  freeBytes: "process.memoryUsage?process.memoryUsage().heapTotal-process.memoryUsage().heapUsed:null",
  // The REPL takes lines of up to 1,023 characters.
  piece: 480,
  read: (names) =>
    `${chosenFrom(LIST, names)}.forEach(name=>{var file=${FS}.readFile("/"+name);` +
    "for(var at=0;at<file.length;at+=96)ssSay([name,file.length,at,btoa(new Uint8Array(file.subarray(at,at+96)))])})",
  erase: (names) =>
    `${chosenFrom(LIST, names)}.forEach(name=>{${FS}.unlink("/"+name);if(${FS}.exists("/"+name))throw 0})`,
  create: (name, size) => replace(name, `var file=new Uint8Array(${size}).fill(255)`),
  write: (name, base64, offset) => replace(name, `var file=fs.readFile(path);file.set(atob("${base64}"),${offset})`),
};

/** `send` puts a program in Kaluma's program area, which lies apart from its files. */
export function attachKaluma(terminal: Terminal, send: (code: string) => Promise<void>): AttachedBoard {
  return {
    terminal,
    dialect: DIALECT,
    bootFiles: [],
    programFiles: () => ({}),
    async start(code, guard): Promise<void> {
      // The tool opens the port for itself.
      terminal.close();
      await send(code);
      await runSteps(terminal, [guard], true);
      const listing = await terminal.type([".flash -r"], /$/, false);
      if (!listing.includes(`\n${code.replaceAll("\n", "\r\n")}\r\n`)) {
        throw new Error("the program did not read back as it was sent; run this again");
      }
      await terminal.type([".load"], /$/, false);
    },
  };
}
