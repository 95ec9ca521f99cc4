// Puts a program, keys and a counter on a board, in an order that is safe to stop anywhere.
import type { Firmware } from "../../hal/profile.js";
import { FIRST_COUNTER } from "../../transport/counter.js";
import { TABLES_FILE } from "../build/firmware.js";
import { roomOn } from "../build/room.js";
import { currentKeys, findDevice, rotated } from "../keyring/device.js";
import { readKeyring } from "../keyring/file.js";
import { counterFile, keyFiles } from "../provision.js";
import {
  ALL_COUNTERS,
  createSteps,
  eraseStep,
  fillSteps,
  sameBoardStep,
  survey,
  type AttachedBoard,
  type Dialect,
  type Files,
  type Identity,
  type Survey,
} from "./attached.js";
import { runSteps, type Step } from "./console.js";
import { OWNER_FILE, ownerFile } from "./owner-file.js";
import { counterIn, KEY_FILES, makePlan, STATE_FILES, type Consent, type Plan } from "./plan.js";
import { claim, finishRotation } from "./record.js";

export interface Installation extends Consent {
  keyring: string;
  name: string;
  /** Gives the firmware for the board that was found, or throws. */
  firmwareFor(identity: Identity): Promise<Firmware>;
  onStage(text: string): void;
  /** Called as soon as the keyring has a secret in place of the one that receivers know. */
  onNewKey(): void;
}

export interface Installed {
  identity: Identity;
  firmware: Firmware;
  keptCounter?: number;
}

function same(first: Uint8Array | undefined, second: Uint8Array): boolean {
  return first !== undefined && Buffer.compare(first, second) === 0;
}

function checkRoomBeside({ board, size }: Firmware, { otherBytes }: Identity): void {
  const excess = size + otherBytes - roomOn(board);
  if (excess > 0) throw new Error(`the board's other files leave ${excess} bytes too few; erase some of them`);
}

/** After these, no run will trust the board's counter. */
function disownSteps(dialect: Dialect): Step[] {
  return [eraseStep(dialect, KEY_FILES), eraseStep(dialect, [OWNER_FILE])];
}

/** A fresh counter is written only once every key is gone, and its owner is named only once it is whole. */
function counterSteps(dialect: Dialect, { device, keptCounter }: Plan, found: Files): Step[] {
  const store = (files: Files): Step[] => [...createSteps(dialect, files), ...fillSteps(dialect, files)];
  const owner = { [OWNER_FILE]: ownerFile(device.id!) };
  if (keptCounter) return same(found[OWNER_FILE], owner[OWNER_FILE]) ? [] : store(owner);
  const hadKey = KEY_FILES.some((name) => found[name]);
  return [
    ...disownSteps(dialect),
    eraseStep(dialect, [ALL_COUNTERS]),
    // A compaction that is cut short can bring an erased file back, and that must never be an old key.
    ...(hadKey && dialect.scrub ? [{ what: "clear away the old key", code: dialect.scrub }] : []),
    ...store(counterFile(FIRST_COUNTER)),
    ...store(owner),
  ];
}

function checkFiles(read: Files, wanted: Files, absent: string[] = []): void {
  const wrong = [
    ...Object.keys(wanted).filter((name) => !same(read[name], wanted[name])),
    ...absent.filter((name) => !wanted[name] && read[name]),
  ];
  if (wrong.length) throw new Error(`${wrong.join(" and ")} did not read back as written; run this again`);
}

/** Making a file may compact the storage, which rewrites the counter too. */
async function checkCounter(board: AttachedBoard, plan: Plan, read: Survey): Promise<void> {
  const counter = counterIn(read.files);
  if (counter >= (plan.keptCounter ?? FIRST_COUNTER)) {
    return checkFiles(read.files, { [OWNER_FILE]: ownerFile(plan.device.id!) });
  }
  // A whole counter that has gone back must not be trusted by the next run.
  const { terminal, dialect } = board;
  if (counter) await runSteps(terminal, [sameBoardStep(dialect, read), ...disownSteps(dialect)]);
  throw new Error("the counter did not read back as it should; run this again");
}

export async function install(board: AttachedBoard, job: Installation): Promise<Installed> {
  const { dialect, bootFiles } = board;
  job.onStage("Asking the board what it is...");
  const found = await survey(board, STATE_FILES);
  const firmware = await job.firmwareFor(found);
  const devices = readKeyring(job.keyring);
  const plan = makePlan(findDevice(devices, job.name), devices, found, job);
  checkRoomBeside(firmware, found);

  const keys = keyFiles(firmware, currentKeys(rotated(plan.device)));
  const wanted = { ...keys, ...firmware.files, ...board.programFiles(firmware.code) };
  const keptKeys = KEY_FILES.filter((name) => plan.keptCounter && keys[name] && same(found.files[name], keys[name]));
  const toWrite = Object.fromEntries(Object.entries(wanted).filter(([name]) => !keptKeys.includes(name)));
  const guard = sameBoardStep(dialect, found);

  // Every file is made now, blank. A power cut inside a new file's header can cost all of the storage, and while the
  // secret is still at home that does no harm.
  job.onStage("Making room...");
  const preparation = [
    guard,
    ...(bootFiles.length ? [eraseStep(dialect, bootFiles)] : []),
    ...counterSteps(dialect, plan, found.files),
    eraseStep(dialect, [...KEY_FILES.filter((name) => !keptKeys.includes(name)), TABLES_FILE]),
    ...createSteps(dialect, toWrite),
  ];
  const prepared = await survey(board, [OWNER_FILE, ALL_COUNTERS], preparation, true);
  await checkCounter(board, plan, prepared);
  await claim(job.keyring, plan, found.serial, prepared.address);
  if (plan.device.secret !== plan.before.secret) job.onNewKey();

  job.onStage("Writing and reading back...");
  const names = [...new Set([...STATE_FILES, ...bootFiles, ...Object.keys(wanted)])];
  const written = await survey(board, names, [guard, ...fillSteps(dialect, toWrite)]);
  await checkCounter(board, plan, written);
  checkFiles(written.files, wanted, [...KEY_FILES, ...bootFiles]);
  await finishRotation(job.keyring, plan.device);
  if (plan.device.nextSecret) job.onNewKey();

  job.onStage("Starting...");
  await board.start(firmware.code, guard);
  return { identity: prepared, firmware, keptCounter: plan.keptCounter };
}
