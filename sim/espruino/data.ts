/** The bytes of whatever Espruino takes as data: numbers, strings, arrays of any of these, and `{ data, count }`. */
export function toBytes(data: unknown): Buffer {
  if (typeof data === "string") return Buffer.from(data, "latin1");
  if (typeof data !== "object" || !data) {
    if (typeof data === "number" || typeof data === "boolean") return Buffer.of(Number(data));
    throw new TypeError(`Expecting Number or something iterable, got ${data === null ? "null" : typeof data}`);
  }
  if (Array.isArray(data)) return Buffer.concat(Array.from(data, (item) => toBytes(item ?? 0)));
  if (ArrayBuffer.isView(data) || "byteLength" in data) return Buffer.from(new Uint8Array(data as ArrayBuffer));
  // A flat string keeps its bytes in a buffer.
  const { buffer, data: unit, count, callback } = data as Record<string, unknown>;
  if (buffer) return toBytes(buffer);
  if (typeof callback === "function") return toBytes(callback());
  if (unit === undefined || typeof count !== "number")
    throw new TypeError("If specifying an object, it must be of the form {data : ..., count : N} or {callback : fn}");
  const bytes = toBytes(unit);
  return Buffer.alloc(bytes.length * count, bytes);
}

export function toText(data: unknown): string {
  return toBytes(data).toString("latin1");
}
