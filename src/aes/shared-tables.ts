import { createTables, type Tables } from "./tables.js";

let shared: Tables | undefined;

/** The tables of every cipher that is given none, generated at first use. */
export function sharedTables(): Tables {
  return (shared = shared || createTables());
}

/**
 * Lets go of the shared tables. Their RAM is free once the ciphers that use them are gone too.
 * @example dropTables();
 */
export function dropTables(): void {
  shared = undefined;
}
