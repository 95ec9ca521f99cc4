import { toHex } from "../../src/transport/hex.js";
import type { Argument, Vector } from "./vectors.js";

/** The functions under test, by their names in `sensorseal/aes`. */
export type Functions = Record<string, (...values: unknown[]) => unknown>;

export interface Results {
  passed: number;
  /** Vectors for functions that are not there. */
  skipped: number;
  failed: string[];
}

function fromHex(hex: string): Uint8Array {
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = parseInt(hex.substr(i * 2, 2), 16);
  return bytes;
}

function argumentOf(value: Argument): unknown {
  if (typeof value == "number") return value;
  if (typeof value == "string") return fromHex(value);
  const members: Record<string, unknown> = {};
  for (const name in value) members[name] = argumentOf(value[name]);
  return members;
}

function passes(functions: Functions, vector: Vector): boolean {
  const cipher = vector.key ? [functions.aes(fromHex(vector.key))] : [];
  function call(name: string, data: string): string {
    const values = (vector.before || []).concat(data, vector.after || []).map(argumentOf);
    try {
      return toHex(functions[name].apply(undefined, cipher.concat(values)) as Uint8Array);
    } catch (error) {
      return "!" + (error as Error).message;
    }
  }
  const inverse = vector.inverse;
  if (call(vector.forward, vector.input) != vector.output) return false;
  if (!inverse) return true;
  if (call(inverse, vector.output) != vector.input) return false;
  // What opens must also refuse a changed tag.
  const changed = vector.output.slice(0, -1) + (vector.output.slice(-1) == "0" ? 1 : 0);
  return inverse.indexOf("Open") < 0 || !call(inverse, changed).indexOf("!auth");
}

/** Runs every vector that these functions can. */
export function runConformance(functions: Functions, eachVector: (visit: (vector: Vector) => void) => void): Results {
  const results: Results = { passed: 0, skipped: 0, failed: [] };
  eachVector((vector) => {
    if (!functions[vector.forward]) results.skipped++;
    else if (passes(functions, vector)) results.passed++;
    else results.failed.push(vector.name);
  });
  return results;
}
