import type { Command } from "commander";
import type { BoardProfile, Firmware } from "../../../src/hal/profile.js";
import { createReceiver } from "../../gateway/receiver/receiver.js";
import { findBoard } from "../../toolchain/boards.js";
import { buildFirmware, type BuildOptions } from "../../toolchain/bundler/firmware.js";
import { UsageError } from "../../system/errors.js";
import { attach, bestBackend, checkBoard, checkFirmware } from "../../toolchain/flash/attach.js";
import type { Identity } from "../../toolchain/flash/attached.js";
import { avrInstructions, writeAvrImages } from "../../toolchain/flash/avr.js";
import { describePlan, describeProof, describeResult, warningsFor } from "../../toolchain/flash/describe.js";
import { install } from "../../toolchain/flash/install.js";
import { lineFrom, withLineOptions, type LineFlags } from "../options/line.js";
import type { Consent } from "../../toolchain/flash/plan.js";
import { currentKeys, findDevice } from "../../keys/device.js";
import { readKeyring } from "../../keys/keyring.js";
import { print, progress, say } from "../../system/terminal.js";
import { isSignedFile, readSignedFirmware } from "../../toolchain/signing/signed-file.js";
import { readPublicKey } from "../../toolchain/signing/signer-keys.js";
import { withBuildOptions } from "../options/build.js";
import { firmwareSummary } from "../../toolchain/bundler/room.js";
import { keyringOption, wholeNumber, withExamples } from "../options/shared.js";

interface Flags extends Omit<BuildOptions, "board">, LineFlags, Consent {
  board?: string;
  keyring: string;
  trust?: string[];
  dryRun?: boolean;
  out: string;
  trial: boolean;
  trialSeconds: number;
}

/** Time for a second reading at the default pace, in case the first is skipped. */
const TRIAL_SECONDS = 65;

/** The firmware in a signed file, or nothing if the app is source to be built. */
function signedFirmware(app: string | undefined, flags: Flags): Firmware | undefined {
  const trusted = flags.trust?.map(readPublicKey);
  if (!app || !isSignedFile(app)) {
    if (trusted) throw new Error(`${app ?? "the ready firmware"} is not signed; make a signed file with: build --sign`);
    return undefined;
  }
  if (flags.transport || flags.backend || flags.tables || flags.openConsole || flags.inStorage) {
    throw new UsageError("a signed file is built already, so it takes no build options");
  }
  const { firmware, signer } = readSignedFirmware(app, trusted);
  if (flags.board && findBoard(flags.board).name !== firmware.board.name) {
    throw new Error(`${app} is for ${firmware.board.name}, not ${findBoard(flags.board).name}`);
  }
  say(trusted ? `Signed by ${signer}, which you trust.` : `Signed by ${signer}. Without --trust, any signer will do.`);
  return firmware;
}

function tellNewKey(name: string): void {
  say(`${name} has a new key. Give it to Home Assistant (sensorseal keys show) and to any other receiver.`);
}

async function flashAvr(name: string, firmware: Firmware, flags: Flags): Promise<void> {
  const images = await writeAvrImages(firmware, { ...flags, name });
  say(`${firmwareSummary(firmware)}\nWrote ${images.flash}, ${images.eeprom} and ${images.provisioner}.`);
  say("The last two hold the key and a fresh counter: use one of them, once, on one board, and then delete both.");
  if (images.newKey) tellNewKey(name);
  await print(avrInstructions(images, flags.port?.name));
}

async function flashAttached(
  name: string,
  expected: BoardProfile | undefined,
  firmwareFor: (identity: Identity) => Promise<Firmware>,
  flags: Flags,
): Promise<void> {
  const line = lineFrom(flags);
  const board = attach(line, expected, true);
  warningsFor(line.place).forEach((warning) => say(warning));
  try {
    const installed = await install(board, {
      ...flags,
      name,
      firmwareFor,
      createReceiver,
      trialSeconds: flags.trial ? flags.trialSeconds : undefined,
      onStage: progress,
      onNewKey: () => tellNewKey(name),
      onProof: (proof) => say(describeProof(proof)),
    });
    say(`${firmwareSummary(installed.firmware)}\n${describeResult(name, installed)}`);
  } finally {
    board.terminal.close();
  }
}

async function flash(name: string, app: string | undefined, flags: Flags): Promise<void> {
  const signed = signedFirmware(app, flags);
  const expected = signed?.board ?? (flags.board === undefined ? undefined : findBoard(flags.board));
  if (flags.dryRun && !expected) throw new UsageError("--dry-run asks no board, so it needs --board");
  if (!flags.dryRun && expected?.runtime !== "avr") lineFrom(flags);
  const device = findDevice(readKeyring(flags.keyring), name);
  currentKeys(device);

  async function build(board: BoardProfile, backend = flags.backend): Promise<Firmware> {
    progress("Building...");
    const firmware = signed ?? (await buildFirmware({ ...flags, app, backend, board: board.name }));
    if (firmware.needs.bindKey || firmware.needs.linkKeys) return firmware;
    throw new Error(
      `${app} starts neither a beacon nor a link; import startBeacon or startLink from "sensorseal/firmware"`,
    );
  }

  async function firmwareFor(identity: Identity): Promise<Firmware> {
    checkBoard(identity, expected, signed?.backend ?? flags.backend);
    warningsFor(undefined, identity.board).forEach((warning) => say(warning));
    const backend = flags.backend ?? (flags.tables === "flash" ? undefined : bestBackend(identity));
    return checkFirmware(identity, await build(identity.board, backend));
  }

  if (flags.dryRun) {
    const firmware = await build(expected!);
    warningsFor(flags.port, expected).forEach((warning) => say(warning));
    return print(`${firmwareSummary(firmware)}\n${describePlan(device, firmware, flags, flags.trial)}`);
  }
  if (expected?.runtime === "avr") return flashAvr(name, await build(expected), flags);
  return flashAttached(name, expected, firmwareFor, flags);
}

export function register(program: Command): void {
  const command = program
    .command("flash")
    .description("put firmware, a key and a counter on a board, verify them, and lock its console")
    .argument("<name>", "the device, from keygen")
    .argument("[app]", "your app, or a file from build --sign; by default the ready firmware");
  withBuildOptions(withLineOptions(command))
    .option("--board <name>", "needed for Kaluma, AVR and --dry-run; otherwise a check on what is attached")
    .option("--new-key", "replace a key that has been used: for a second board, or one that has lost its counter")
    .option("--overwrite", "take a board that holds another device's key")
    .option("--trust <file>", "take only firmware signed with this public key; may be repeated", (file, earlier) => [
      ...((earlier as string[] | undefined) ?? []),
      file,
    ])
    .option("--no-trial", "lock the board without first running the app through a reading")
    .option(
      "--trial-seconds <seconds>",
      "the longest to wait for that reading",
      wholeNumber("--trial-seconds", 1, 3600),
      TRIAL_SECONDS,
    )
    .option("--dry-run", "show the plan, and touch neither the board nor the keyring")
    .option("-o, --out <folder>", "where an AVR board's images go", "build")
    .addOption(keyringOption())
    .action(flash);
  withExamples(
    command,
    "flash kitchen --port C8:2B:96:A1:D4:10",
    "flash shed pump.ts --board KALUMA_PICO --port /dev/ttyACM0",
  );
}
