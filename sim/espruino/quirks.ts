import { Script } from "node:vm";

/** Run in a new context, this takes away what Espruino lacks and gives its typed arrays their traps. */
export const QUIRKS = new Script(`(function (typed, Real) {
  var set = typed.set;
  typed.set = function (source, offset) {
    if (typeof source == "string") source = source.split("").map(function (c) { return c.charCodeAt(0); });
    var room = this.length - (offset || 0);
    if (room > 0) set.call(this, source.length > room ? Array.prototype.slice.call(source, 0, room) : source, offset);
  };
  typed.slice = Array.prototype.slice;
  Uint8Array = function (source, offset, length) { return new Real(source, offset, length || undefined); };
  Uint8Array.prototype = Real.prototype;
  delete typed.copyWithin;
  delete Math.imul; delete Math.clz32; delete Math.trunc; delete Number.isInteger; delete Object.freeze;
  ["Map", "Set", "WeakMap", "WeakSet", "Symbol", "BigInt", "Proxy", "Reflect"].forEach(function (name) {
    delete globalThis[name];
  });
})(Object.getPrototypeOf(Uint8Array.prototype), Uint8Array)`);
