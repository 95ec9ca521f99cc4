// Rollup reads every file as a strict module. This rewrites what would then mean something else than on Espruino.
import type { AnyNode, FunctionDeclaration, Program } from "acorn";
import type MagicString from "magic-string";
import type { BoardProfile } from "../../../../src/hal/profile.js";
import { Refusal } from "../place.js";
import { eachNode, isFunction, isName } from "./syntax.js";

/** A function that is declared in a block outlives it. Rollup would drop it, and leave the calls. */
function freeFromBlock(node: FunctionDeclaration, above: AnyNode[], edits: MagicString): void {
  const [owner, block] = [above.at(-2), above.at(-1)!];
  if (!owner || block.type.startsWith("Export") || (isFunction(owner) && block.type === "BlockStatement")) return;
  let escapes = block.type !== "BlockStatement";
  eachNode(above.findLast(isFunction) ?? above[0], (other) => {
    escapes ||= isName(other, node.id.name) && (other.start < block.start || other.start >= block.end);
  });
  if (!escapes) return;
  edits.prependRight(node.start, `var ${node.id.name} = `).appendLeft(node.end, ";");
  if (block.type === "BlockStatement" && block.body[0] !== node) edits.move(node.start, node.end, block.start + 1);
}

/** Espruino reads on past a line that ends in `return`. Where the standard sees dead code there, so do we. */
function joinReturn(node: AnyNode, parent: AnyNode, edits: MagicString): void {
  if (parent.type !== "BlockStatement" || node.end - node.start !== "return".length) return;
  const next = parent.body.find(({ start }) => start >= node.end);
  if (next?.type === "ExpressionStatement" || next?.type === "BlockStatement") edits.update(node.end, next.start, " ");
}

/** Of two parameters with one name, Espruino finds the first. */
function renameTwins(params: AnyNode[], edits: MagicString): void {
  params.forEach((param, index) => {
    if (param.type === "Identifier" && params.slice(0, index).some((other) => isName(other, param.name)))
      edits.appendLeft(param.end, `$twin${index}`);
  });
}

export function keepSloppyMeaning(program: Program, edits: MagicString): void {
  eachNode(program, (node, above) => {
    if (node.type === "WithStatement") throw new Refusal("a board has no with statement", node.start);
    if (node.type === "FunctionDeclaration" && node.id) freeFromBlock(node, above, edits);
    if (node.type === "ReturnStatement") joinReturn(node, above.at(-1)!, edits);
    if ("params" in node) renameTwins(node.params, edits);
    // Espruino ignores it, but the simulator's engine would not.
    if ("directive" in node && node.directive === "use strict") edits.update(node.start, node.end, ";");
  });
}

/** Of Espruino's boards, only the Bangles read UTF-8. */
export function hasByteStrings({ runtime, name }: BoardProfile): boolean {
  return runtime === "espruino" && !name.startsWith("BANGLEJS");
}

/** A driver's text beyond Latin-1 becomes its UTF-8 bytes, as it would if Espruino read the file. */
export function textAsBytes(program: Program, edits: MagicString): void {
  eachNode(program, (node) => {
    if (node.type !== "TemplateElement" && (node.type !== "Literal" || node.regex)) return;
    for (const { 0: text, index } of edits.original.slice(node.start, node.end).matchAll(/[\u0100-\uffff]+/g)) {
      const bytes = Buffer.from(text).toString("hex").replace(/../g, "\\x$&");
      edits.update(node.start + index, node.start + index + text.length, bytes);
    }
  });
}
