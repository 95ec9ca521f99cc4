// The one part of a script board's RAM that the simulator can measure: Node's other objects are nothing like a board's.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import type { Sandbox } from "./sandbox.js";

export interface BufferMeter {
  /** Starts afresh on a sandbox in which nothing has run yet. */
  watch(sandbox: Sandbox): void;
  /** Bytes of typed arrays and flat strings that can still be reached. What this turn of Node's loop made is too. */
  held(): number;
}

type Maker = new (...values: unknown[]) => ArrayBuffer | ArrayBufferView;

const ELEMENTS = ["Int8", "Uint8", "Uint8Clamped", "Int16", "Uint16", "Int32", "Uint32", "Float32", "Float64"];
const MAKERS = ["ArrayBuffer", ...ELEMENTS.map((element) => `${element}Array`)];

/** Node gives out its collector only to contexts that are made while this flag is set. */
function garbageCollector(): () => void {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  setFlagsFromString("--no-expose-gc");
  return collect;
}

function reporting(maker: Maker, onBuffer: (buffer: ArrayBufferLike) => void): Maker {
  const proxy = new Proxy(maker, {
    construct(target, values, kind): object {
      const made: InstanceType<Maker> = Reflect.construct(target, values, kind);
      onBuffer(ArrayBuffer.isView(made) ? made.buffer : made);
      return made;
    },
  });
  // This is where map, filter and slice look for what to make.
  maker.prototype.constructor = proxy;
  return proxy;
}

/** `inFlash` are files that the board reads in place. The simulator copies them, but they take no RAM. */
export function createBufferMeter(inFlash: Uint8Array[]): BufferMeter {
  const collect = garbageCollector();
  const known = new WeakSet<ArrayBufferLike>();
  let buffers: WeakRef<ArrayBufferLike>[] = [];

  function note(buffer: ArrayBufferLike): void {
    if (!known.has(buffer)) buffers.push(new WeakRef(buffer));
    known.add(buffer);
  }

  function bytesOfRam(buffer: ArrayBufferLike): number {
    return inFlash.some((file) => Buffer.from(buffer).equals(file)) ? 0 : buffer.byteLength;
  }

  return {
    watch({ globals, realm, evaluate }): void {
      buffers = [];
      for (const name of MAKERS) globals[name] = reporting(evaluate(name) as Maker, note);
      Object.assign(realm, { Uint8Array: globals.Uint8Array, ArrayBuffer: globals.ArrayBuffer });
    },
    held(): number {
      collect();
      buffers = buffers.filter((buffer) => buffer.deref());
      return buffers.reduce((sum, buffer) => sum + bytesOfRam(buffer.deref()!), 0);
    },
  };
}
