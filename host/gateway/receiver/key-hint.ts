// Finds out whether a keyring that was not asked for would have opened a packet.
import { readKeyring } from "../../keys/keyring.js";
import type { Result } from "../../results/result.js";
import { printable } from "../../results/text.js";
import { memoryState } from "../state/replay.js";
import { createOpener, type Opener } from "./receiver.js";

/** The keyring is only consulted, so one that is missing or damaged stops nothing. */
function spareOpener(keyring: string, address?: string): Opener {
  try {
    return createOpener({ devices: readKeyring(keyring), address }, memoryState());
  } catch {
    return () => ({ status: "unknown-device" });
  }
}

/**
 * The same opener, whose refusals say when `keyring` has the key. No reading comes of that key, and no state changes.
 * `onFound` is called once for each device.
 */
export function withKeyHints(
  open: Opener,
  { keyring, address }: { keyring: string; address?: string },
  onFound: (hint: string) => void,
): Opener {
  const told = new Set<string>();
  let spare: Opener | undefined;
  return (packet, sender): Result => {
    const result = open(packet, sender);
    if (result.status !== "unknown-device" && result.status !== "forged") return result;
    const { status, name, pending } = (spare ??= spareOpener(keyring, address))(packet, sender);
    // A share that waits proves nothing about a key, so it does not speak against the one that was given.
    const fits = ["ok", "duplicate", "replay"].includes(status) || (pending && result.status !== "forged");
    if (!fits || name === undefined) return result;
    const hint = printable(`the default keyring has the key of ${JSON.stringify(name)}: use --keyring ${keyring}`);
    if (!told.has(name)) onFound(hint);
    told.add(name);
    return { ...result, reason: `${result.reason}; ${hint}` };
  };
}
