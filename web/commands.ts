// The form that sends a command over the link.
import { parseBytes } from "../host/input/bytes.js";
import { MAX_MESSAGE } from "../src/transport/link/format.js";
import { byId, sentenceOf, setText } from "./dom.js";

function commandBytes(): Uint8Array {
  const { value } = byId<HTMLInputElement>("command");
  const bytes =
    byId<HTMLSelectElement>("command-format").value === "hex" ? parseBytes(value) : new TextEncoder().encode(value);
  if (!bytes.length) throw new Error("type a command first");
  if (bytes.length > MAX_MESSAGE) throw new Error(`a command is at most ${MAX_MESSAGE} bytes, not ${bytes.length}`);
  return bytes;
}

/** `send` resolves to true when the board acknowledges, and to false when that can no longer be known. */
export function takeCommands(send: (bytes: Uint8Array) => Promise<boolean>): void {
  let sent = 0;

  async function submit(): Promise<string> {
    const bytes = commandBytes();
    const name = `Command ${++sent}`;
    setText("command-outcome", `${name} is waiting for the board…`);
    return (await send(bytes))
      ? `${name} was acknowledged.`
      : `${name} was not acknowledged: it ran once or not at all.`;
  }

  byId("command-form").onsubmit = async (event): Promise<void> => {
    event.preventDefault();
    setText("command-outcome", await submit().catch(sentenceOf));
  };
}
