// Finds the firmware that was asked for, and the way of flashing that suits the board.
import type { Backend, BoardProfile, Firmware } from "../../../src/hal/profile.js";
import { currentKeys, findDevice, type Device } from "../../keys/device.js";
import { readKeyring } from "../../keys/keyring.js";
import { UsageError } from "../../system/errors.js";
import { print, progress, say } from "../../system/terminal.js";
import { arduinoOf } from "../avr/arduinos.js";
import { uploadCommands } from "../avr/avrdude.js";
import { findBoard } from "../boards.js";
import { isFile } from "../bundler/drivers/names.js";
import { buildFirmware, type BuildOptions } from "../bundler/firmware.js";
import { firmwareSummary } from "../bundler/room.js";
import { announcedBoard, defaultBoard, projectOf, unaskableBoard, warnOfReadyFirmware } from "../defaults.js";
import { isSignedFile, readSignedFirmware } from "../signing/signed-file.js";
import { readPublicKey } from "../signing/signer-keys.js";
import { readSignedImage } from "../update/signed-image.js";
import { checkUpdatable } from "./abilities.js";
import { attach, bestBackend, checkBoard, checkFirmware } from "./attach.js";
import type { Identity } from "./attached.js";
import { writeAvrImages } from "./avr.js";
import { whyPlain } from "./courier.js";
import {
  boardWarnings,
  describeKeylessPlan,
  describePlan,
  describeProof,
  describeResult,
  exposureWarnings,
} from "./describe.js";
import { install } from "./install.js";
import { devicesIfAny, needsKey } from "./keyless.js";
import type { Line, Place } from "./place.js";
import type { Consent } from "./plan.js";
import type { ReceiverMaker } from "./trial.js";
import { buildUpdatable, keyToPin } from "./updatable.js";

export interface FlashRequest extends Omit<BuildOptions, "board">, Consent {
  port?: Place;
  /** The way to the board. It throws if none was given. */
  line(): Line;
  createReceiver: ReceiverMaker;
  board?: string;
  keyring: string;
  trust?: string[];
  updatable?: boolean;
  plainKeys?: boolean;
  dryRun?: boolean;
  out: string;
  trial: boolean;
  trialSeconds: number;
  keylessTrialSeconds?: number;
}

function checkSigned(app: string, board: BoardProfile, request: FlashRequest): void {
  if (request.board && findBoard(request.board).name !== board.name) {
    throw new Error(`${app} is for ${board.name}, not ${findBoard(request.board).name}`);
  }
}

/** The firmware in a signed file, or nothing if the app is source to be built. */
async function signedFirmware(app: string | undefined, request: FlashRequest): Promise<Firmware | undefined> {
  const trusted = request.trust?.map(readPublicKey);
  if (!app || !isSignedFile(app)) {
    if (trusted && !request.updatable)
      throw new Error(`${app ?? "the ready firmware"} is not signed; make a signed file with: build --sign`);
    return undefined;
  }
  if (request.transport || request.backend || request.tables || request.openConsole || request.inStorage) {
    throw new UsageError("a signed file is built already, so it takes no build options");
  }
  if (request.updatable) {
    const { image } = readSignedImage(app, trusted);
    checkSigned(app, image.board, request);
    return buildUpdatable(image, keyToPin(request.trust));
  }
  const { firmware, signer } = readSignedFirmware(app, trusted);
  checkSigned(app, firmware.board, request);
  say(trusted ? `Signed by ${signer}, which you trust.` : `Signed by ${signer}. Without --trust, any signer will do.`);
  return firmware;
}

function tellNewKey(name: string): void {
  say(`${name} has a new key. Give it to Home Assistant (sensorseal keys show) and to any other receiver.`);
}

/** `why` is the reason that keys cross in the clear, if they do. An app's own text always does. */
function warnOfExposure(place: Place | undefined, name: string | undefined, why: string | undefined): void {
  if (name !== undefined && !why) return;
  const secret = name !== undefined ? "The key" : `Any key in the app${why ? " or on the board" : ""}`;
  exposureWarnings(place, secret, name && why).forEach((warning) => say(warning));
}

async function flashAvr(name: string, firmware: Firmware, request: FlashRequest): Promise<void> {
  const images = await writeAvrImages(firmware, { ...request, name });
  say(`${firmwareSummary(firmware)}\nWrote ${images.flash}, ${images.eeprom} and ${images.provisioner}.`);
  say("The last two hold the key and a fresh counter: use one of them, once, on one board, and then delete both.");
  if (images.newKey) tellNewKey(name);
  await print(uploadCommands(arduinoOf(firmware.board), images, request.port?.name));
}

async function flashAttached(
  name: string | undefined,
  expected: BoardProfile | undefined,
  firmwareFor: (identity: Identity) => Promise<Firmware>,
  request: FlashRequest,
): Promise<void> {
  const line = request.line();
  const board = attach(line, expected, true);
  try {
    const installed = await install(board, {
      ...request,
      name,
      firmwareFor,
      trialSeconds: request.trial ? request.trialSeconds : undefined,
      onStage: progress,
      onDelivery: (why) => warnOfExposure(line.place, name, why),
      onNewKey: () => tellNewKey(name!),
      onProof: (proof) => say(describeProof(proof)),
    });
    say(`${firmwareSummary(installed.firmware)}\n${describeResult(name, installed)}`);
  } finally {
    board.terminal.close();
  }
}

/** A lone word is the app if it is a file, and no device. */
function deviceAndApp(first: string, second: string | undefined, keyring: string): [string?, string?] {
  const isApp = second === undefined && isFile(first) && !devicesIfAny(keyring).some(({ name }) => name === first);
  return isApp ? [undefined, first] : [first, second];
}

/** Refuses firmware that does not suit the way in which it was asked for. */
function checkKind(firmware: Firmware, name: string | undefined, app: string | undefined, request: FlashRequest): void {
  if (needsKey(firmware)) {
    if (name !== undefined) return;
    throw new UsageError(`${app} needs a key, so name its device first: sensorseal flash NAME ${app}`);
  }
  if (request.newKey) throw new UsageError(`${app} needs no key, so --new-key does not apply`);
  // A signed file does not say what its app uses.
  if (firmware.ciphersOnly_ === false) {
    throw new Error(
      `${app} starts neither a beacon nor a link, and uses no cipher; ` +
        'import startBeacon or startLink from "sensorseal/firmware"',
    );
  }
}

export async function flash(first: string, second: string | undefined, request: FlashRequest): Promise<void> {
  const [named, app] = deviceAndApp(first, second, request.keyring);
  const pinned = request.updatable && keyToPin(request.trust);
  const signed = await signedFirmware(app, request);
  const stated = signed?.board ?? (request.board === undefined ? undefined : findBoard(request.board));
  const project = stated ? undefined : projectOf(app);
  const expected = stated ?? (request.dryRun ? announcedBoard(project) : unaskableBoard(project));
  if (!request.dryRun && expected?.runtime !== "avr") request.line();
  warnOfReadyFirmware(app);

  async function buildFor(board: BoardProfile, backend = request.backend): Promise<Firmware> {
    progress("Building...");
    if (signed) return signed;
    const built = await buildFirmware({ ...request, app, backend, board: board.name, updatable_: !!pinned });
    return pinned ? buildUpdatable(built, pinned) : built;
  }

  /** The entry must be fit to flash, unless the app needs no key. Only a build tells that, so a fit one is kept. */
  async function chooseDevice(): Promise<Device | undefined> {
    if (named === undefined) return undefined;
    try {
      const entry = findDevice(readKeyring(request.keyring), named);
      currentKeys(entry);
      return entry;
    } catch (error) {
      const sample = app && (await buildFor(expected ?? defaultBoard(project)).catch(() => undefined));
      if (!sample || needsKey(sample)) throw error;
      return undefined;
    }
  }

  const device = await chooseDevice();
  const name = device?.name;

  async function build(board: BoardProfile, backend?: Backend): Promise<Firmware> {
    const firmware = await buildFor(board, backend);
    checkKind(firmware, name, app, request);
    return firmware;
  }

  async function firmwareFor(identity: Identity): Promise<Firmware> {
    checkBoard(identity, expected, signed?.backend ?? request.backend ?? (pinned ? "thumb" : undefined));
    if (pinned) checkUpdatable(identity);
    if (project && project.board.name !== identity.board.name) {
      say(`The project is for ${project.board.name}, but this build is for the attached ${identity.board.name}.`);
    }
    boardWarnings(identity.board).forEach((warning) => say(warning));
    const backend = request.backend ?? (request.tables === "flash" ? undefined : bestBackend(identity));
    return checkFirmware(identity, await build(identity.board, backend));
  }

  if (request.dryRun) {
    const firmware = await build(expected!);
    warnOfExposure(request.port, name, whyPlain(expected!, request));
    boardWarnings(expected!).forEach((warning) => say(warning));
    const plan = needsKey(firmware)
      ? describePlan(device!, firmware, request, request.trial)
      : describeKeylessPlan(firmware, request, request.trial);
    return print(`${firmwareSummary(firmware)}\n${plan}`);
  }
  if (expected?.runtime === "avr") return flashAvr(name!, await build(expected), request);
  return flashAttached(name, expected, firmwareFor, request);
}
