// What flashing and the self-test need of a board, whichever runtime it has.
import type { BoardProfile, Firmware } from "../../../src/hal/profile.js";
import { counterName } from "../../../src/transport/counter.js";
import { parseAddress } from "../../input/address.js";
import { findBoard } from "../boards.js";
import { garbled, oneLine, runSteps, type Step, type Terminal } from "./console.js";
import { outlinedFiles, outlineOf, outlinesCode } from "./outline.js";

/** In a list of names, this stands for every counter file: their names differ in the first four characters. */
export const ALL_COUNTERS = `*${counterName(0).slice(4)}`;

/** Holds the code that watches a trial, until the program is started. */
export const WATCH_FILE = "ss.watch";

/** An expression for those in the board's `list` of files that `names` asks for, each once. */
export function chosenFrom(list: string, names: string[]): string {
  const wanted = `${JSON.stringify(names)}.some(function(one){return one==name||one=="*"+name.slice(4)})`;
  return `${list}.filter(function(name,at,all){return all.indexOf(name)==at&&${wanted}})`;
}

/** A runtime's words for the same things. Each string is a JavaScript expression for the board. */
export interface Dialect {
  serial: string;
  /** Gives `{ board, version, address, otherBytes, lacks }`. */
  identity: string;
  milliseconds: string;
  freeBytes: string;
  /** The most bytes that one line carries. */
  piece: number;
  /** A function from a file's name to its bytes as a string, which is empty if there is no such file. */
  contents: string;
  /** Says `[name, size, offset, base64]` for each piece of these files. A counter with a torn header is empty. */
  read(names: string[]): string;
  /** Erases these, and throws at one that stays. */
  erase(names: string[]): string;
  /** Clears what erased files left in flash. */
  scrub?: string;
  /** Runs a file in place, so that its functions stay in flash. */
  run?(name: string): string;
  /** Makes a file of 0xFF bytes. */
  create(name: string, size: number): string;
  /** Fills part of such a file in place. */
  write(name: string, base64: string, offset: number, size: number): string;
}

export type Files = Record<string, Uint8Array>;

export interface AttachedBoard {
  terminal: Terminal;
  dialect: Dialect;
  /** Some boards with this runtime take their keys sealed, so none is read until the board is known. */
  maySeal?: boolean;
  /** Files that hold a program. */
  bootFiles: string[];
  /** There from a run's first change until `start`. While it is, no program in `programFiles` boots. */
  markFile: string;
  /** What is stored along with the keys. */
  programFiles(code: string): Files;
  /** Expressions that keep a program on trial from the console, and show `ssTry` what it does. See trial-script.ts. */
  trialHooks: string[];
  /** Gets the program ready to be run from the console, in a form that a boot does not run. */
  stage(firmware: Firmware, guard: Guard): Promise<Staged>;
  /** Makes the program the one that boots, and runs it. */
  start(code: string, guard: Guard): Promise<void>;
}

/** Gives the first steps of any script. */
export type Guard = () => Step[];

export interface Staged {
  /** Whether the script that runs it must reset the board first. */
  reset: boolean;
  /** An expression that runs the program's top level. */
  run: string;
  /** Where the frames of an error's stack lie in the firmware's code, innermost first. */
  offsetsIn(stack: string): number[];
}

export interface Identity {
  board: BoardProfile;
  version: string;
  serial: string;
  address?: string;
  /** What the owner's own files take of the storage that the program must share. */
  otherBytes: number;
  /** The calls that firmware may make and this board does not have. */
  lacks: string[];
}

export interface Survey extends Identity {
  files: Files;
  /** What the steps before it said. */
  notes?: Record<string, unknown>;
}

export function identityStep({ identity, serial }: Dialect): Step {
  return { what: "say what it is", code: `ssSay([${identity},${serial}])` };
}

export function identityIn(answer: unknown): Identity {
  const [about, serial] = Array.isArray(answer) && answer[0] ? answer : [{}];
  const { board, version, address, otherBytes = 0, lacks = [] } = about;
  if (typeof board !== "string" || !Array.isArray(lacks) || !/^[\w.+-]{1,40}$/.test(version)) throw garbled();
  if (typeof serial !== "string" || !/^[\da-f-]{8,64}$/i.test(serial)) {
    throw new Error("the board gives no serial number, so it cannot be told from another");
  }
  try {
    const profile = findBoard(board === "ESPR_RP2040_PICO" ? "RP2040_PICO" : board);
    return { board: profile, version, serial, address: address && parseAddress(address), otherBytes, lacks };
  } catch (cause) {
    throw new Error(`the attached board cannot be used: ${(cause as Error).message}`, { cause });
  }
}

/** Each script is a connection of its own, and the port may lead to another board by then. */
export function sameBoardStep({ serial }: Dialect, identity: Identity): Step {
  return {
    what: "give the same serial number as before",
    code: `(function(){if(${serial}!=${JSON.stringify(identity.serial)})throw 0})()`,
  };
}

/** Two running sums of a file's start, in numbers that Espruino keeps as integers. It guards against mishap alone. */
const SUMMED_BYTES = 1280;
const PRIME = 33554393;

function checksum(file: Uint8Array = new Uint8Array(0)): number[] {
  let [low, high] = [file.length, 0];
  for (const byte of file.subarray(0, SUMMED_BYTES)) high = (high + (low = (low * 33 + byte) % PRIME)) % PRIME;
  return [low, high];
}

/** The `what` of a step that guards a script. */
export const CHANGED =
  "stay as it was, so this run stopped; is another flash at work on it? Restart the board, and run this again";

/**
 * Stops the script unless these files, present or absent, are as in `files`. Those that are `hidden` are held only to
 * their outlines, since a checksum would give key bits away.
 */
export function sameFilesStep({ contents }: Dialect, watched: string[], files: Files, hidden: string[]): Step {
  const names = watched.filter((name) => !hidden.includes(name));
  const outlines = `||${outlinesCode(contents, hidden)}!="${hidden.map((name) => outlineOf(files[name]))}"`;
  const sums = `${JSON.stringify(names)}.map(${contents}).map(function(file){
    for(var low=file.length,high=0,at=0;at<file.length&&at<${SUMMED_BYTES};at++)
    high=(high+(low=(low*33+file.charCodeAt(at))%${PRIME}))%${PRIME};return low+","+high}).join()`;
  return {
    what: CHANGED,
    code: oneLine(
      `(function(){if(${sums}!="${names.map((name) => checksum(files[name]))}"${hidden.length ? outlines : ""})throw 0})()`,
    ),
  };
}

export function eraseStep(dialect: Dialect, names: string[]): Step {
  return { what: `erase ${names.join(", ")}`, code: dialect.erase(names) };
}

export function createSteps(dialect: Dialect, files: Files): Step[] {
  return Object.entries(files).map(([name, { length }]) => ({
    what: `make ${name}`,
    code: dialect.create(name, length),
  }));
}

/** Fills files that `createSteps` made. What is to stay 0xFF is left out, in whole 8-byte words. */
export function fillSteps(dialect: Dialect, files: Files): Step[] {
  return Object.entries(files).flatMap(([name, bytes]) => {
    const steps: Step[] = [];
    const blank = (at: number): boolean => bytes.subarray(at, at + 8).every((byte) => byte === 255);
    for (let at = 0, end = 0; at < bytes.length; at = Math.max(end, at + 8), end = at) {
      while (end - at < dialect.piece && !blank(end)) end += 8;
      const base64 = Buffer.from(bytes.subarray(at, end)).toString("base64");
      if (base64) steps.push({ what: `write ${name}`, code: dialect.write(name, base64, at, bytes.length) });
    }
    return steps;
  });
}

function filesIn(answers: unknown[]): Files {
  const files: Record<string, Buffer> = Object.create(null);
  const sizes = new Map<string, number>();
  for (const answer of answers) {
    const [name, size, offset, base64] = Array.isArray(answer) ? answer : [];
    if (typeof base64 !== "string" || offset !== (files[name]?.length ?? 0)) throw garbled();
    files[name] = Buffer.concat([files[name] ?? Buffer.alloc(0), Buffer.from(base64, "base64")]);
    sizes.set(name, size);
  }
  if ([...sizes].some(([name, size]) => files[name].length !== size)) throw garbled();
  // Copies, because the counter's reader needs aligned words.
  return Object.fromEntries(Object.entries(files).map(([name, bytes]) => [name, new Uint8Array(bytes)]));
}

function isNote(answer: unknown): boolean {
  return typeof answer === "object" && answer !== null && !Array.isArray(answer);
}

/**
 * Runs steps that answer with objects or not at all, then reads who the board is and these files. Of those that are
 * `hidden` it gets only the outlines.
 */
export async function survey(
  { terminal, dialect }: AttachedBoard,
  names: string[],
  steps: Step[] = [],
  reset = false,
  hidden: string[] = [],
): Promise<Survey> {
  const outline = hidden.length ? `,ssSay({outlines:${outlinesCode(dialect.contents, hidden)}})` : "";
  const read = { what: "read its files", code: dialect.read(names.filter((name) => !hidden.includes(name))) + outline };
  const answers = await runSteps(terminal, [...steps, identityStep(dialect), read], reset);
  const notes = Object.assign({}, ...answers.filter(isNote));
  const [identity, ...pieces] = answers.filter((answer) => !isNote(answer));
  const outlined = outlinedFiles(hidden, notes.outlines);
  if (!outlined) throw garbled();
  return { ...identityIn(identity), files: { ...filesIn(pieces), ...outlined }, notes };
}
