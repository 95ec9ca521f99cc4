// What flashing and the self-test need of a board, whichever runtime it has.
import type { BoardProfile } from "../../hal/profile.js";
import { counterName } from "../../transport/counter.js";
import { findBoard } from "../boards.js";
import { parseAddress } from "../input/address.js";
import { garbled, runSteps, type Step, type Terminal } from "./console.js";

/** In a list of names, this stands for every counter file: their names differ in the first four characters. */
export const ALL_COUNTERS = `*${counterName(0).slice(4)}`;

/** An expression for those in the board's `list` of files that `names` asks for, each once. */
export function chosenFrom(list: string, names: string[]): string {
  const wanted = `${JSON.stringify(names)}.some(function(one){return one==name||one=="*"+name.slice(4)})`;
  return `${list}.filter(function(name,at,all){return all.indexOf(name)==at&&${wanted}})`;
}

/** A runtime's words for the same things. Each string is a JavaScript expression for the board. */
export interface Dialect {
  serial: string;
  /** Gives `{ board, version, address, otherBytes }`. */
  identity: string;
  milliseconds: string;
  freeBytes: string;
  /** The most bytes that one line carries. */
  piece: number;
  /** Says `[name, size, offset, base64]` for each piece of each of these files that exists. */
  read(names: string[]): string;
  /** Erases these, and throws at one that stays. */
  erase(names: string[]): string;
  /** Clears what erased files left in flash. */
  scrub?: string;
  /** Makes a file of 0xFF bytes. */
  create(name: string, size: number): string;
  /** Fills part of such a file in place. */
  write(name: string, base64: string, offset: number, size: number): string;
}

export type Files = Record<string, Uint8Array>;

export interface AttachedBoard {
  terminal: Terminal;
  dialect: Dialect;
  /** Files that hold a program, or would run in its place. */
  bootFiles: string[];
  /** What is stored along with the keys, in a form that cannot run yet. */
  programFiles(code: string): Files;
  /** Completes the program, checks it and runs it. `guard` is the first step of any script. */
  start(code: string, guard: Step): Promise<void>;
}

export interface Identity {
  board: BoardProfile;
  version: string;
  serial: string;
  address?: string;
  /** What the owner's own files take of the storage that the program must share. */
  otherBytes: number;
}

export interface Survey extends Identity {
  files: Files;
}

export function identityStep({ identity, serial }: Dialect): Step {
  return { what: "say what it is", code: `ssSay([${identity},${serial}])` };
}

export function identityIn(answer: unknown): Identity {
  const [{ board, version, address, otherBytes = 0 }, serial] = Array.isArray(answer) && answer[0] ? answer : [{}];
  if (typeof board !== "string" || !/^[\w.+-]{1,40}$/.test(version)) throw garbled();
  if (typeof serial !== "string" || !/^[\da-f-]{8,64}$/i.test(serial)) {
    throw new Error("the board gives no serial number, so it cannot be told from another");
  }
  try {
    return { board: findBoard(board), version, serial, address: address && parseAddress(address), otherBytes };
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

/** Runs steps that give no answer, then reads who the board is and these files. */
export async function survey(
  board: AttachedBoard,
  names: string[],
  steps: Step[] = [],
  reset = false,
): Promise<Survey> {
  const read = { what: "read its files", code: board.dialect.read(names) };
  const [identity, ...pieces] = await runSteps(board.terminal, [...steps, identityStep(board.dialect), read], reset);
  return { ...identityIn(identity), files: filesIn(pieces) };
}
