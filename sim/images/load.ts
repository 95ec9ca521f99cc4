// Puts a program and its files on an emulated Pico through its console, with none of the care that a real key needs.
import type { Firmware } from "../../src/hal/profile.js";
import { evaluate, exchange, openConsole } from "./console.js";
import type { Pico } from "./pico.js";
import { ymodemPackets } from "./ymodem.js";

type Files = Record<string, Uint8Array>;

/** Kaluma takes lines of up to 1,023 characters. */
const PIECE = 512;
const ACKNOWLEDGED = new RegExp(String.fromCharCode(6));
const quote = JSON.stringify;

/** Calls back with each piece of a file, as an expression for its bytes. */
function inPieces(file: Uint8Array, write: (piece: string, offset: number) => void): void {
  for (let offset = 0; offset < file.length; offset += PIECE) {
    write(`atob("${Buffer.from(file.subarray(offset, offset + PIECE)).toString("base64")}")`, offset);
  }
}

function loadEspruino(pico: Pico, code: Uint8Array, files: Files): void {
  for (const [name, file] of Object.entries({ ...files, ".bootcde": code })) {
    inPieces(file, (piece, offset) =>
      evaluate(pico, `require("Storage").write(${quote(name)},${piece},${offset},${file.length})`),
    );
  }
}

function loadKaluma(pico: Pico, code: Uint8Array, files: Files, fs: string): void {
  for (const [name, file] of Object.entries(files)) {
    evaluate(pico, `void(global.file=new Uint8Array(${file.length}))`);
    inPieces(file, (piece, offset) => evaluate(pico, `file.set(${piece},${offset})`));
    evaluate(pico, `(${fs}).writeFile(${quote(`/${name}`)},file)`);
  }
  exchange(pico, ".flash -w\r", /YMODEM.*\n/s);
  for (const packet of ymodemPackets("program.js", code)) exchange(pico, packet, ACKNOWLEDGED);
  exchange(pico, "", /Done/);
}

/**
 * Takes a Pico with a bare runtime, and leaves it on, with its console open and the program not yet started.
 * `fs` is an expression for Kaluma's file system, mounted afresh: it is not safe to write as Kaluma mounts it.
 */
export function store(pico: Pico, firmware: Firmware, files: Files, fs: string): void {
  const modules = [...(firmware.stored_ ?? [])].flatMap(([name, source]) =>
    source ? [[name, Buffer.from(source)]] : [],
  );
  const write = firmware.board.runtime === "kaluma" ? loadKaluma : loadEspruino;
  openConsole(pico);
  write(
    pico,
    Buffer.from(firmware.code, "latin1"),
    { ...Object.fromEntries(modules), ...firmware.files, ...files },
    fs,
  );
}
