/** Throws `code: detail`. Device builds drop the second argument at every call, which leaves the code alone. */
export function fail(code: string, detail?: string): never {
  throw Error(code + ": " + detail);
}
