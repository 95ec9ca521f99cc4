// The part of `flash --updatable` that differs from any other flash.
import type { KeyObject } from "node:crypto";
import type { Firmware } from "../../../src/hal/profile.js";
import { SLOTS_FILE } from "../../../src/transport/update/format.js";
import { UsageError } from "../../system/errors.js";
import { say } from "../../system/terminal.js";
import { fingerprint, readPublicKey } from "../signing/signer-keys.js";
import { updatableFirmware } from "../update/firmware.js";
import { checkSignerType, type Image, type Program } from "../update/image.js";
import { programSummary } from "../update/room.js";
import type { Files } from "./attached.js";
import { oneLine, type Step } from "./console.js";

export function keyToPin(trust: string[] = []): KeyObject {
  if (trust.length !== 1) throw new UsageError("--updatable needs one --trust: the key that the board is to pin");
  const key = readPublicKey(trust[0]);
  checkSignerType(key);
  return key;
}

/** The loader and slots around a signed image, or around a program that was built here. */
export function buildUpdatable(first: Program | Image, pinned: KeyObject): Promise<Firmware> {
  const version = "version" in first ? first.version : 0;
  say(`${programSummary(first)}\nThis is version ${version}. Updates must be signed by ${fingerprint(pinned)}.`);
  return updatableFirmware(first, pinned);
}

/**
 * Brings the blank slots to the start of Storage, where no compaction will move them off their pages. Each file before
 * them is written again behind them. As in any compaction, a power cut can lose that file, but not make it older.
 */
export function slotsFirstSteps(files: Files): Step[] {
  if (!files[SLOTS_FILE]) return [];
  const code = oneLine(`(function(storage){var names=storage.list();
    names.slice(0,names.indexOf("${SLOTS_FILE}")).forEach(function(name){
      var text=storage.read(name),copy=E.toFlatString([text]);
      if(!copy||copy.length!=text.length||name.charCodeAt(name.length-1)<32)throw 0;
      text=0;storage.erase(name);storage.write(name,copy)});
    storage.compact();
    if(E.getAddressOf(storage.readArrayBuffer("${SLOTS_FILE}"),1)%4096!=32)throw 0})(require("Storage"))`);
  return [{ what: "move its other files behind the slots; erase any that are large, and any StorageFile", code }];
}
