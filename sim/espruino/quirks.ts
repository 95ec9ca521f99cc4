// Where Espruino's language differs from Node's.
import { Script } from "node:vm";
import type { Context } from "./context.js";
import { promiseClass } from "./promise.js";
import { clip } from "./utilities.js";

const TYPED_ARRAY_TRAPS = new Script(`(function (typed, Real) {
  var set = typed.set;
  typed.set = function (source, offset) {
    if (typeof source == "string") source = source.split("").map(function (c) { return c.charCodeAt(0); });
    var room = this.length - (offset || 0);
    if (room > 0) set.call(this, source.length > room ? Array.prototype.slice.call(source, 0, room) : source, offset);
  };
  typed.slice = Array.prototype.slice;
  Uint8Array = function (source, offset, length) { return new Real(source, offset, length || undefined); };
  Uint8Array.prototype = Real.prototype;
  ArrayBufferView = typed.constructor;
})(Object.getPrototypeOf(Uint8Array.prototype), Uint8Array)`);

/** Node's `Number` has constants, such as EPSILON, that cannot be deleted. These copies can. */
const PLAIN_NUMBER = new Script(`(function (Real) {
  "use strict";
  Number = function (value) { return arguments.length ? Real(value) : 0; };
  Object.getOwnPropertyNames(Real).forEach(function (name) { Reflect.set(Number, name, Real[name]); });
})(Number)`);

function clone(this: object): object {
  return Array.isArray(this) ? this.slice() : Object.assign(Object.create(Object.getPrototypeOf(this)), this);
}

export function addQuirks({ sandbox, events, hardware }: Context): void {
  const { globals, realm } = sandbox;
  TYPED_ARRAY_TRAPS.runInContext(globals);
  PLAIN_NUMBER.runInContext(globals);
  globals.Promise = Object.setPrototypeOf(promiseClass(sandbox), Object.getPrototypeOf(realm.Object));
  for (const [name, value] of Object.entries({ ...events.methods, addListener: events.methods.on, clone }))
    Object.defineProperty(realm.Object.prototype, name, { value, writable: true, configurable: true });
  Object.assign(realm.Math, {
    clip,
    wrap: (value: number, size: number) => value % size,
    randInt: (range: number) => (range > 0 ? Math.floor(hardware.chance() * range) : (hardware.chance() * 2 ** 32) | 0),
  });
}
