// Finds the firmware that was asked for, and the way of flashing that suits the board.
import type { BoardProfile, Firmware } from "../../../src/hal/profile.js";
import { currentKeys, findDevice } from "../../keys/device.js";
import { readKeyring } from "../../keys/keyring.js";
import { UsageError } from "../../system/errors.js";
import { print, progress, say } from "../../system/terminal.js";
import { arduinoOf } from "../avr/arduinos.js";
import { uploadCommands } from "../avr/avrdude.js";
import { findBoard } from "../boards.js";
import { buildFirmware, type BuildOptions } from "../bundler/firmware.js";
import { firmwareSummary } from "../bundler/room.js";
import { isSignedFile, readSignedFirmware } from "../signing/signed-file.js";
import { readPublicKey } from "../signing/signer-keys.js";
import { attach, bestBackend, checkBoard, checkFirmware } from "./attach.js";
import type { Identity } from "./attached.js";
import { writeAvrImages } from "./avr.js";
import { describePlan, describeProof, describeResult, warningsFor } from "./describe.js";
import { install } from "./install.js";
import type { Line, Place } from "./place.js";
import type { Consent } from "./plan.js";
import type { ReceiverMaker } from "./trial.js";

export interface FlashRequest extends Omit<BuildOptions, "board">, Consent {
  port?: Place;
  /** The way to the board. It throws if none was given. */
  line(): Line;
  createReceiver: ReceiverMaker;
  board?: string;
  keyring: string;
  trust?: string[];
  dryRun?: boolean;
  out: string;
  trial: boolean;
  trialSeconds: number;
}

/** The firmware in a signed file, or nothing if the app is source to be built. */
function signedFirmware(app: string | undefined, request: FlashRequest): Firmware | undefined {
  const trusted = request.trust?.map(readPublicKey);
  if (!app || !isSignedFile(app)) {
    if (trusted) throw new Error(`${app ?? "the ready firmware"} is not signed; make a signed file with: build --sign`);
    return undefined;
  }
  if (request.transport || request.backend || request.tables || request.openConsole || request.inStorage) {
    throw new UsageError("a signed file is built already, so it takes no build options");
  }
  const { firmware, signer } = readSignedFirmware(app, trusted);
  if (request.board && findBoard(request.board).name !== firmware.board.name) {
    throw new Error(`${app} is for ${firmware.board.name}, not ${findBoard(request.board).name}`);
  }
  say(trusted ? `Signed by ${signer}, which you trust.` : `Signed by ${signer}. Without --trust, any signer will do.`);
  return firmware;
}

function tellNewKey(name: string): void {
  say(`${name} has a new key. Give it to Home Assistant (sensorseal keys show) and to any other receiver.`);
}

async function flashAvr(name: string, firmware: Firmware, request: FlashRequest): Promise<void> {
  const images = await writeAvrImages(firmware, { ...request, name });
  say(`${firmwareSummary(firmware)}\nWrote ${images.flash}, ${images.eeprom} and ${images.provisioner}.`);
  say("The last two hold the key and a fresh counter: use one of them, once, on one board, and then delete both.");
  if (images.newKey) tellNewKey(name);
  await print(uploadCommands(arduinoOf(firmware.board), images, request.port?.name));
}

async function flashAttached(
  name: string,
  expected: BoardProfile | undefined,
  firmwareFor: (identity: Identity) => Promise<Firmware>,
  request: FlashRequest,
): Promise<void> {
  const line = request.line();
  const board = attach(line, expected, true);
  warningsFor(line.place).forEach((warning) => say(warning));
  try {
    const installed = await install(board, {
      ...request,
      name,
      firmwareFor,
      trialSeconds: request.trial ? request.trialSeconds : undefined,
      onStage: progress,
      onNewKey: () => tellNewKey(name),
      onProof: (proof) => say(describeProof(proof)),
    });
    say(`${firmwareSummary(installed.firmware)}\n${describeResult(name, installed)}`);
  } finally {
    board.terminal.close();
  }
}

export async function flash(name: string, app: string | undefined, request: FlashRequest): Promise<void> {
  const signed = signedFirmware(app, request);
  const expected = signed?.board ?? (request.board === undefined ? undefined : findBoard(request.board));
  if (request.dryRun && !expected) throw new UsageError("--dry-run asks no board, so it needs --board");
  if (!request.dryRun && expected?.runtime !== "avr") request.line();
  const device = findDevice(readKeyring(request.keyring), name);
  currentKeys(device);

  async function build(board: BoardProfile, backend = request.backend): Promise<Firmware> {
    progress("Building...");
    const firmware = signed ?? (await buildFirmware({ ...request, app, backend, board: board.name }));
    if (firmware.needs.bindKey || firmware.needs.linkKeys) return firmware;
    throw new Error(
      `${app} starts neither a beacon nor a link; import startBeacon or startLink from "sensorseal/firmware"`,
    );
  }

  async function firmwareFor(identity: Identity): Promise<Firmware> {
    checkBoard(identity, expected, signed?.backend ?? request.backend);
    warningsFor(undefined, identity.board).forEach((warning) => say(warning));
    const backend = request.backend ?? (request.tables === "flash" ? undefined : bestBackend(identity));
    return checkFirmware(identity, await build(identity.board, backend));
  }

  if (request.dryRun) {
    const firmware = await build(expected!);
    warningsFor(request.port, expected).forEach((warning) => say(warning));
    return print(`${firmwareSummary(firmware)}\n${describePlan(device, firmware, request, request.trial)}`);
  }
  if (expected?.runtime === "avr") return flashAvr(name, await build(expected), request);
  return flashAttached(name, expected, firmwareFor, request);
}
