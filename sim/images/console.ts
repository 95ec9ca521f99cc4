// Typing at the USB console of an emulated Pico. The board's clock moves on while these wait.
import type { Pico } from "./pico.js";

/** Simulated seconds for an answer. */
const PATIENCE = 30;

/** Sends these bytes, and gives the match once what the board prints has one. It takes the console's listener. */
export function exchange(pico: Pico, input: string | Uint8Array, answer: RegExp, seconds = PATIENCE): RegExpExecArray {
  let printed = "";
  let match = null as RegExpExecArray | null;
  pico.console.onData((bytes) => (match ??= answer.exec((printed += Buffer.from(bytes).toString("latin1")))));
  pico.console.write(typeof input === "string" ? Buffer.from(input, "latin1") : input);
  const end = pico.clock.now + seconds * 1000;
  while (!match && !pico.crash && pico.clock.now < end) pico.clock.advance(1);
  if (match) return match;
  throw new Error(pico.crash ? `the firmware crashed at ${pico.crash}` : "the firmware's console gave no answer");
}

/** The value of a one-line expression, by way of JSON. What it throws is thrown here. */
export function evaluate(pico: Pico, expression: string, seconds?: number): unknown {
  // The marks are split so that the console's echo of the line does not match.
  const say = (value: string): string => `console.log("@"+"<"+JSON.stringify(${value})+">"+"@")`;
  const line = `try{${say(`{value:(${expression})}`)}}catch(e){${say('{error:""+e}')}}\r`;
  const { value, error } = JSON.parse(exchange(pico, line, /@<(.*)>@\r?\n/, seconds)[1]);
  if (error !== undefined) throw new Error(`the firmware threw ${error}`);
  return value;
}

/** Turns the board on if it is off, and opens its console. */
export function openConsole(pico: Pico): void {
  pico.console.open();
  pico.powerOn();
  pico.clock.advance(500);
}
