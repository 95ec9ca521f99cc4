// Kaluma on a Pico. Its littlefs is modelled by what littlefs promises: a file's contents and a rename commit whole.
import type { Hardware, Runtime } from "../hardware.js";
import { PROGRAM } from "../places.js";
import type { Sandbox } from "../sandbox.js";
import { addGlobals } from "./globals.js";
import { findPin } from "./pins.js";
import { runPromiseJobs } from "./promises.js";

/** A nominal size for one metadata commit, so that the power can fail inside it. */
const COMMIT = 16;

function fileSystem(files: Map<string, Uint8Array>, { fuse }: Hardware, sandbox: Sandbox): object {
  function commit(bytes: number): void {
    if (fuse.allow(bytes + COMMIT) < bytes + COMMIT) fuse.blow();
  }

  function existing(path: string): Uint8Array {
    const file = files.get(path);
    if (!file) throw new Error("No such file or directory");
    return file;
  }

  return {
    exists: (path: string) => files.has(path),
    readdir: () => [...files.keys()].map((path) => path.slice(1)),
    readFile: (path: string) => new sandbox.realm.Uint8Array(existing(path)),
    writeFile: sandbox.whileAlive((path: string, bytes: Uint8Array) => {
      // Creating is a commit of its own, so a cut can leave an empty file.
      commit(0);
      if (!files.has(path)) files.set(path, new Uint8Array(0));
      commit(bytes.length);
      files.set(path, new Uint8Array(bytes));
    }),
    rename: sandbox.whileAlive((from: string, to: string) => {
      commit(0);
      files.set(to, existing(from)).delete(from);
    }),
    unlink: sandbox.whileAlive((path: string) => {
      existing(path);
      commit(0);
      files.delete(path);
    }),
  };
}

export function createKaluma(hardware: Hardware): Runtime {
  const files = new Map<string, Uint8Array>();
  let program: string | undefined;
  return {
    install(code, more): void {
      program = code;
      for (const [name, content] of Object.entries(more)) files.set(`/${name}`, content);
    },
    powerOn: () => undefined,
    furnish(sandbox): () => boolean {
      runPromiseJobs(sandbox);
      addGlobals(sandbox, hardware, fileSystem(files, hardware, sandbox));
      // Kaluma answers an error at the top level by starting again without the program.
      const options = { filename: PROGRAM, lineOffset: -1 };
      return () => sandbox.enter(() => sandbox.evaluate(`"use strict";\n${program ?? ""}`, options));
    },
    findPin,
    bootCode: () => program,
    usedBytes: () => [...files.values()].reduce((sum, file) => sum + file.length, program?.length ?? 0),
  };
}
