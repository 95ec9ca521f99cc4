// Kaluma on a Pico.
import type { Hardware, Runtime } from "../hardware.js";
import { PROGRAM } from "../places.js";
import { fileSystem } from "./files.js";
import { addGlobals } from "./globals.js";
import { findPin } from "./pins.js";
import { runPromiseJobs } from "./promises.js";

export function createKaluma(hardware: Hardware): Runtime {
  const files = new Map<string, Uint8Array>();
  let program: string | undefined;
  let starts = 0;
  return {
    install(code, more): void {
      program = code;
      for (const [name, content] of Object.entries(more)) files.set(`/${name}`, content);
    },
    powerOn: () => void (starts = 0),
    furnish(sandbox): () => boolean {
      runPromiseJobs(sandbox);
      addGlobals(sandbox, hardware, fileSystem(files, hardware, sandbox, starts++ > 0));
      // Kaluma answers an error at the top level by starting again without the program.
      const options = { filename: PROGRAM, lineOffset: -1 };
      return () => sandbox.enter(() => sandbox.evaluate(`"use strict";\n${program ?? ""}`, options));
    },
    findPin,
    bootCode: () => program,
    usedBytes: () => [...files.values()].reduce((sum, file) => sum + file.length, program?.length ?? 0),
  };
}
