/** Kaluma's built-in functions convert nothing: each argument has its type, or the call throws. */
export function checkArguments(named: Record<string, [value: unknown, type: "number" | "function"]>): void {
  for (const [name, [value, type]] of Object.entries(named))
    if (typeof value !== type) throw new TypeError(`"${name}" argument must be a ${type}`);
}
