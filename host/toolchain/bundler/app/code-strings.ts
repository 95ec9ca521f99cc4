// Espruino runs a string as code in timers, watches and listeners, where the bundler cannot see the names in it.
import type { AnyNode, Program } from "acorn";
import type MagicString from "magic-string";
import { Refusal } from "../place.js";
import {
  declaredBy,
  eachNode,
  isGlobal,
  isName,
  literalText,
  memberName,
  parseFile,
  scopeOf,
  wordsIn,
} from "./syntax.js";

function calledName(node: AnyNode): string | undefined {
  if (node.type !== "CallExpression" && node.type !== "NewExpression") return undefined;
  return node.callee.type === "Identifier" ? node.callee.name : memberName(node.callee);
}

function isTimer(name: string | undefined): boolean {
  return name === "setTimeout" || name === "setInterval" || name === "setWatch";
}

/** The arguments of this call that are run as code if they are strings. */
function handlersOf(node: AnyNode): AnyNode[] {
  if (!("arguments" in node)) return [];
  const name = calledName(node);
  if (isTimer(name) || name === "eval") return node.arguments.slice(0, 1);
  if (name === "Function") return node.arguments;
  return name === "on" || name === "prependListener" ? node.arguments.slice(1, 2) : [];
}

function stringsIn(root: AnyNode): string[] {
  const strings: string[] = [];
  eachNode(root, (node) => {
    if (node.type === "TemplateElement") strings.push(node.value.cooked ?? "");
    if (node.type === "Literal" && typeof node.value === "string") strings.push(node.value);
  });
  return strings;
}

function declaresNothing(text: string, at: number): boolean {
  let program: Program;
  try {
    program = parseFile(text);
  } catch (error) {
    throw new Refusal(`this string is run as code, and has a syntax error: ${(error as Error).message}`, at);
  }
  let declares = false;
  eachNode(program, (node) => (declares ||= declaredBy(node).length > 0));
  return !declares;
}

/**
 * Makes a timer's string a function, which is then built like any other, unless a local name would get in the way:
 * the string runs among the globals. A driver's top level is local too.
 */
export function timersToFunctions(program: Program, edits: MagicString, isDriver: boolean): void {
  eachNode(program, (node, above) => {
    if (node.type !== "CallExpression" || !isTimer(calledName(node))) return;
    const [handler] = node.arguments;
    const text = literalText(handler);
    if (text === undefined || !isGlobal(node.callee, calledName(node)!, above)) return;
    const scopes = wordsIn(text).map((word) => scopeOf(word, above));
    if (!declaresNothing(text, handler.start) || scopes.some((scope) => scope && (isDriver || scope !== program)))
      return;
    edits.update(handler.start, handler.end, `function () { ${text}\n}`);
  });
}

/** The words in strings that this file may run as code. */
export function namesInCodeStrings(program: Program): string[] {
  const functions = new Set<string>();
  const handlers: AnyNode[] = [];
  eachNode(program, (node) => {
    if (node.type === "FunctionDeclaration" && node.id) functions.add(node.id.name);
    handlers.push(...handlersOf(node));
  });
  const unsure = handlers.filter(
    (node) =>
      !("params" in node || calledName(node) === "bind" || (node.type === "Identifier" && functions.has(node.name))),
  );
  // A handler that is made elsewhere may be any of the file's strings that reads like a call or an assignment.
  const elsewhere = unsure.some((node) => literalText(node) === undefined)
    ? stringsIn(program).filter((text) => /^\s*[\w$.]+(\(|\+\+|--|\s*[-+*/|&^]?=\s*\S)/.test(text))
    : [];
  return [...unsure.flatMap(stringsIn), ...elsewhere].flatMap(wordsIn);
}

/** `eval` can reach any name around it, so none may be dropped. */
export function usesEval(program: Program): boolean {
  let found = false;
  eachNode(program, (node) => (found ||= node.type === "CallExpression" && isName(node.callee, "eval")));
  return found;
}
