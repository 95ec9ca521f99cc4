// Builds an app, perhaps signs it, and writes it where it can overwrite none of its inputs.
import type { KeyObject } from "node:crypto";
import { mkdirSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import type { Firmware } from "../../src/hal/profile.js";
import { UsageError } from "../system/errors.js";
import { isSameFile, writeWhole } from "../system/files.js";
import { readPassphrase } from "../system/passphrase.js";
import { progress } from "../system/terminal.js";
import { buildFirmware, type BuildOptions } from "./bundler/firmware.js";
import { announcedBoard, BUILD_FOLDER, projectOf, warnOfReadyFirmware } from "./defaults.js";
import type { Algorithm } from "./signing/algorithms.js";
import { SIGNED_ENDING, signFirmware } from "./signing/signed-file.js";
import { fingerprint, readPrivateKey } from "./signing/signer-keys.js";
import { checkSignerType, signImage } from "./update/image.js";
import { imageFileText } from "./update/signed-image.js";

export interface BuildRequest extends Partial<BuildOptions> {
  out?: string;
  sign?: string;
  algorithm?: Algorithm;
  passphraseFile?: string;
  /** Makes an image of this version, for a board that takes updates. It needs `sign`. */
  appVersion?: number;
}

export interface Built {
  firmware: Firmware;
  written: string[];
  signer?: string;
}

function refuseInputs(output: string, app: string | undefined, { sign, passphraseFile }: BuildRequest): void {
  for (const [what, file] of Object.entries({ "app itself": app, "signing key": sign, passphrase: passphraseFile })) {
    if (file && isSameFile(file, output)) throw new UsageError(`${output} would overwrite the ${what}; change --out`);
  }
}

function signedText(firmware: Firmware, key: KeyObject, { appVersion, algorithm }: BuildRequest): string {
  return appVersion ? imageFileText(signImage(firmware, appVersion, key), key) : signFirmware(firmware, key, algorithm);
}

export async function buildToFile(app: string | undefined, request: BuildRequest): Promise<Built> {
  if (request.out) refuseInputs(request.out, app, request);
  const { sign, passphraseFile } = request;
  const key = sign === undefined ? undefined : await readPrivateKey(sign, () => readPassphrase(passphraseFile));
  if (key && request.appVersion) checkSignerType(key);
  const board = request.board ?? announcedBoard(projectOf(app)).name;
  warnOfReadyFirmware(app);
  progress("Building...");
  const firmware = await buildFirmware({ ...request, board, app, updatable_: !!request.appVersion });
  const name = app ? basename(app, extname(app)) : firmware.transport;
  const ending = key ? SIGNED_ENDING : firmware.board.runtime === "avr" ? ".hex" : ".js";
  const out = request.out ?? join(BUILD_FOLDER, `${name}.${firmware.board.name.toLowerCase()}${ending}`);
  const content = key ? signedText(firmware, key, request) : firmware.code;
  // A signed file has them inside it.
  const files = key ? {} : firmware.files;
  mkdirSync(dirname(out), { recursive: true });
  // Only now are all the names known, and the folders that they pass through made.
  for (const path of [out, ...Object.keys(files).map((file) => join(dirname(out), file))])
    refuseInputs(path, app, request);
  writeWhole(out, content);
  for (const [file, bytes] of Object.entries(files)) writeWhole(join(dirname(out), file), bytes);
  return { firmware, written: [out, ...Object.keys(files)], signer: key && fingerprint(key) };
}
