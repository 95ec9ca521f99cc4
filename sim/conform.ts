// Makes an object have the members that it has on the real board, and no others.

/** What the language itself gives to objects, functions and views. */
const STRUCTURAL = ["constructor", "prototype", "name", "length", "toString", "valueOf", "__proto__"];
const OF_VIEWS = ["buffer", "byteLength", "byteOffset"];

/** Stands for a function or class that the board has and the simulator does not. */
export function unmodelled(path: string): () => never {
  return function notModelled(): never {
    throw new Error(`${path} is on the real board, but the simulator does not model it; a test can pass it in globals`);
  };
}

export function conform(target: object, owner: string, members: string[]): void {
  const own = Object.getOwnPropertyNames(target);
  for (const name of own)
    if (![members, STRUCTURAL, OF_VIEWS].some((kept) => kept.includes(name))) Reflect.deleteProperty(target, name);
  for (const name of members) {
    if (own.includes(name) || STRUCTURAL.includes(name)) continue;
    const value = unmodelled(`${owner.replace(".prototype", "")}.${name}`);
    Object.defineProperty(target, name, { value, writable: true, configurable: true });
  }
}

function isPlain(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** Lays a test's stand-ins over the board's own. A plain object adds to one that is there, and stays live. */
export function mergeInto(target: Record<string, unknown>, extra: Record<string, unknown>, live = false): void {
  for (const name of Object.keys(extra)) {
    const present = Object.hasOwn(target, name) && target[name];
    if (present && typeof present === "object" && isPlain(extra[name]))
      mergeInto(present as typeof target, extra[name], true);
    else if (!live) target[name] = extra[name];
    else {
      const accessors = { get: (): unknown => extra[name], set: (value: unknown): unknown => (extra[name] = value) };
      Object.defineProperty(target, name, { ...accessors, enumerable: true, configurable: true });
    }
  }
}
