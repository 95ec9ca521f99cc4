import { MAX_MESSAGE } from "../../../src/transport/link/format.js";
import type { Action } from "../../results/page-messages.js";

const PLAIN = ["cut-power", "replay", "flip-bit", "pause", "resume"] as const;

function parseJson(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text));
  } catch {
    throw new Error("an action is one JSON object");
  }
}

/** Reads the body of a request from the page. */
export function parseAction(text: string): Action {
  const { action, loss, hex } = parseJson(text);
  if (action === "set-loss") {
    if (typeof loss === "number" && loss >= 0 && loss < 1) return { action, loss };
    throw new Error("the loss is a fraction from 0 to below 1");
  }
  if (action === "send") {
    if (typeof hex === "string" && hex.length <= MAX_MESSAGE * 2 && /^([\da-f]{2})*$/.test(hex)) return { action, hex };
    throw new Error(`a command is at most ${MAX_MESSAGE} bytes, as hex`);
  }
  const plain = PLAIN.find((name) => name === action);
  if (plain) return { action: plain };
  throw new Error(`the actions are ${PLAIN.join(", ")}, set-loss and send`);
}
