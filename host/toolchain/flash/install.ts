// Puts a program, keys and a counter on a board, by the rules in custody.ts, and starts the program once it is proved.
import type { Firmware } from "../../../src/hal/profile.js";
import { SLOTS_FILE } from "../../../src/transport/update/format.js";
import { currentKeys, findDevice, rotated } from "../../keys/device.js";
import { readKeyring } from "../../keys/keyring.js";
import { TABLES_FILE } from "../bundler/firmware.js";
import { keyFiles } from "../provision.js";
import { createSteps, eraseStep, fillSteps, WATCH_FILE, type AttachedBoard, type Identity } from "./attached.js";
import { checkFiles, checkRoomBeside } from "./checks.js";
import { callCourier, type Courier, type Delivery } from "./courier.js";
import { checkOwned, counterSteps, markSteps, newMark, takeCustody, vouch, type Custody } from "./custody.js";
import { withDeviceLock } from "./device-lock.js";
import { KEY_FILES } from "./held-keys.js";
import { installKeyless, needsKey } from "./keyless.js";
import { makePlan, type Consent } from "./plan.js";
import { checkKnown, claim, finishRotation } from "./record.js";
import { runTrial, watchFiles, type Proof, type ReceiverMaker } from "./trial.js";
import { slotsFirstSteps } from "./updatable.js";

export interface Installation extends Consent, Delivery {
  keyring: string;
  /** The device. Firmware that needs no key needs none. */
  name?: string;
  /** The longest that the trial waits for a first reading. Without it there is no trial. */
  trialSeconds?: number;
  /** The same for firmware that needs no key, if that differs. */
  keylessTrialSeconds?: number;
  createReceiver: ReceiverMaker;
  /** Gives the firmware for the board that was found, or throws. */
  firmwareFor(identity: Identity): Promise<Firmware>;
  onStage(text: string): void;
  /** Called as soon as the keyring has a secret in place of the one that receivers know. */
  onNewKey(): void;
  /** Called when the trial is passed, before the program is started. */
  onProof?(proof: Proof): void;
}

export interface Installed {
  identity: Identity;
  firmware: Firmware;
  keptCounter?: number;
  /** Words for the key that firmware which needs none has displaced. */
  erasedKey?: string;
}

async function installKeyed(
  board: AttachedBoard,
  custody: Custody,
  courier: Courier,
  firmware: Firmware,
  job: Installation,
  checkLock: () => void,
): Promise<Installed> {
  const { dialect, bootFiles } = board;
  const { found } = courier;
  const devices = readKeyring(job.keyring);
  const plan = makePlan(findDevice(devices, job.name!), devices, found, job);
  const spare = checkRoomBeside(firmware, found);

  const device = rotated(plan.device);
  const keys = keyFiles(firmware, currentKeys(device));
  const sealWith = courier.sealed ? keys : undefined;
  const trial = job.trialSeconds
    ? { createReceiver: job.createReceiver, firmware, device, sealWith, seconds: job.trialSeconds }
    : undefined;
  const watch = trial && watchFiles(board, trial, spare);
  const program = { ...firmware.files, ...board.programFiles(firmware.code), ...watch };
  const wanted = { ...keys, ...program };
  const keptKeys = KEY_FILES.filter((name) => plan.keptCounter && keys[name] && courier.held(name, keys[name]));
  const toSend = Object.fromEntries(Object.entries(keys).filter(([name]) => !keptKeys.includes(name)));
  const toWrite = { ...toSend, ...program };
  const mark = newMark(board);

  // Every file is made now, blank. A power cut inside a new file's header can cost all of the storage, and while the
  // secret is still at home that does no harm.
  job.onStage("Making room...");
  const preparation = [
    ...markSteps(board, mark, found.files),
    ...counterSteps(dialect, plan, found.files),
    eraseStep(dialect, [...KEY_FILES.filter((name) => !keptKeys.includes(name)), TABLES_FILE, SLOTS_FILE, WATCH_FILE]),
    ...createSteps(dialect, toWrite),
    ...slotsFirstSteps(toWrite),
  ];
  const prepared = await courier.prepare(preparation, toSend);
  checkFiles(prepared.files, mark);
  await vouch(board, custody, plan, job.keyring);
  const { serial, address } = prepared;
  const displaces = devices.find((other) => other.address === address)?.name;
  await claim(job.keyring, plan, { usedBy: serial, address, displaces }, checkLock);
  if (plan.device.secret !== plan.before.secret) job.onNewKey();

  job.onStage("Writing and reading back...");
  const written = await courier.deliver(fillSteps(dialect, program), keys, [...bootFiles, ...Object.keys(wanted)]);
  await checkOwned(board, custody, plan);
  checkFiles(written, { ...wanted, ...mark }, [...KEY_FILES, ...bootFiles]);
  await finishRotation(job.keyring, plan.device);
  if (plan.device.nextSecret) job.onNewKey();

  if (trial) {
    job.onStage("Trying the app...");
    const proof = await runTrial(board, custody, { ...trial, device: { ...device, address } });
    job.onProof?.(proof);
  }

  job.onStage("Starting...");
  checkKnown(job.keyring, plan.device);
  await board.start(firmware.code, custody.guard);
  return { identity: prepared, firmware, keptCounter: plan.keptCounter };
}

async function installLocked(board: AttachedBoard, job: Installation, checkLock: () => void): Promise<Installed> {
  job.onStage("Asking the board what it is...");
  const custody = await takeCustody(board, checkLock);
  const firmware = await job.firmwareFor(custody.seen);
  const courier = await callCourier(board, custody, job);
  try {
    if (!needsKey(firmware)) return await installKeyless(board, custody, courier, firmware, job);
    return await installKeyed(board, custody, courier, firmware, job, checkLock);
  } catch (error) {
    await courier.abandon(error);
    throw error;
  }
}

export function install(board: AttachedBoard, job: Installation): Promise<Installed> {
  if (job.name === undefined) return installLocked(board, job, () => undefined);
  return withDeviceLock(job.keyring, job.name, (checkLock) => installLocked(board, job, checkLock));
}
