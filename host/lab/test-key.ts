import { existsSync } from "node:fs";
import { deriveKeys } from "../keys/derive.js";
import { readKeyring } from "../keys/keyring.js";
import { homeFile } from "../system/files.js";

/** A key, and those that would come from it if it were a device's secret, in hex. */
function family(key: Uint8Array): string[] {
  const { bindKey, uplinkKey, downlinkKey } = deriveKeys(key);
  return [key, bindKey, uplinkKey, downlinkKey].map((each) => Buffer.from(each).toString("hex"));
}

/**
 * The simulated counter starts afresh, so under a real board's key it would repeat that board's nonces. The usual
 * keyring is searched even when another is named.
 */
export function refuseRealKey(key: Uint8Array, keyring?: string): void {
  const used = family(key);
  const usual = homeFile("keyring.json");
  for (const path of [keyring ?? [], existsSync(usual) ? usual : []].flat()) {
    const owner = readKeyring(path).find(({ secret, nextSecret, bindKey }) =>
      [secret, nextSecret, bindKey].some((hex) => hex && family(Buffer.from(hex, "hex")).some((k) => used.includes(k))),
    );
    if (!owner) continue;
    throw new Error(
      `that key belongs to ${JSON.stringify(owner.name)} in ${path}, and a simulated board would repeat its nonces; ` +
        "leave the key out, or give one that no board has",
    );
  }
}
