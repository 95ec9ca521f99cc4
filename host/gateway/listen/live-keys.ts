import { statSync, unwatchFile, watchFile } from "node:fs";
import { readKeyring } from "../../keys/keyring.js";
import { messageOf } from "../../system/errors.js";
import { keyringKeys, type KeySource } from "../receiver/keys.js";

/** A keyring's keys, read again whenever it changes, so that new and rotated keys need no restart. */
export function liveKeys(
  path: string,
  address: string | undefined,
  signal: AbortSignal,
  report: (line: string) => void,
): KeySource {
  const keys = keyringKeys(readKeyring(path), address);
  // A pipe can be read only once.
  if (!statSync(path).isFile()) return keys;
  watchFile(path, { interval: 500, persistent: false }, () => {
    try {
      Object.assign(keys, keyringKeys(readKeyring(path), address));
    } catch (error) {
      report(`${messageOf(error)}. Going on with the keys from before.`);
    }
  });
  signal.addEventListener("abort", () => unwatchFile(path));
  return keys;
}
