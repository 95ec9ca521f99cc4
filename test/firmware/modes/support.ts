import { createContext, runInContext } from "node:vm";
import { createNative } from "../../../sim/native/index.js";

/** Runs a module over the emulated Cortex-M0+. `calls` counts its native calls, and `flat` lists its flat strings. */
export function load(code, room = () => true) {
  const context = createContext({ exports: {}, atob });
  const realm = runInContext("({ Uint8Array, ArrayBuffer })", context);
  const native = createNative(realm);
  const seen = { calls: 0, flat: [] };
  context.E = {
    ...native,
    toFlatString(...parts) {
      const made = native.toFlatString(...parts);
      if (room(made.length)) return seen.flat[seen.flat.push(made) - 1];
    },
    nativeCall(...values) {
      const call = native.nativeCall(...values);
      return (...integers) => (seen.calls++, call(...integers));
    },
  };
  runInContext(code, context);
  return { ...context.exports, seen, defrag: native.defrag, own: (bytes) => realm.Uint8Array.from(bytes) };
}

/** The native code in a script. */
export const blobsIn = (code) =>
  [...code.matchAll(/"([\w+/]{400,}=*)"/g)].map(([, text]) => Buffer.from(text, "base64"));
