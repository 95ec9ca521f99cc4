// Rollup drops a loop whose work nothing uses. On a board that work may be the point, as in a driver's short wait.
import type { Program } from "acorn";
import { full } from "acorn-walk";
import type MagicString from "magic-string";

/** A call that Rollup must keep. The minifier, which leaves loops alone, is told to drop it. */
export const KEEP_LOOP = "sensorseal$loop";

export function keepLoops(program: Program, edits: MagicString): void {
  full(program, (node) => {
    if (node.type !== "ForStatement" && node.type !== "WhileStatement" && node.type !== "DoWhileStatement") return;
    edits.prependRight(node.body.start, `{${KEEP_LOOP}();`).appendLeft(node.body.end, "}");
  });
}
