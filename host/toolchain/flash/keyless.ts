// Puts a program that needs no key on a board. The keyring is only read, and no counter is made or changed.
import { existsSync } from "node:fs";
import type { Firmware } from "../../../src/hal/profile.js";
import { SLOTS_FILE } from "../../../src/transport/update/format.js";
import type { Device } from "../../keys/device.js";
import { readKeyring } from "../../keys/keyring.js";
import { TABLES_FILE } from "../bundler/firmware.js";
import { eraseStep, WATCH_FILE, type AttachedBoard } from "./attached.js";
import { checkFiles, checkRoomBeside } from "./checks.js";
import type { Courier } from "./courier.js";
import { disownSteps, markSteps, newMark, scrubSteps, storeSteps, type Custody } from "./custody.js";
import { KEY_FILES } from "./held-keys.js";
import type { Installation, Installed } from "./install.js";
import { OWNER_FILE, ownerIn } from "./owner-file.js";
import { counterIn, nameOfKey } from "./plan.js";
import { runTrial, watchFiles } from "./trial.js";

export function needsKey({ needs }: Firmware): boolean {
  return needs.bindKey || needs.linkKeys;
}

/** Such a program may be flashed with no keyring at all. */
export function devicesIfAny(keyring: string): Device[] {
  return existsSync(keyring) ? readKeyring(keyring) : [];
}

/**
 * Erases the keys from flash itself, where an open console could still read them. That rewrites the counter, so its
 * owner file is away until the counter has been seen whole, and a run that is cut short leaves nothing to vouch for it.
 */
async function removeKeys({ dialect }: AttachedBoard, custody: Custody, counter: number): Promise<void> {
  const owner = custody.seen.files[OWNER_FILE];
  const { files } = await custody.change([...disownSteps(dialect), ...scrubSteps(dialect)]);
  checkFiles(files, {}, [...KEY_FILES, OWNER_FILE]);
  if (ownerIn(owner) === undefined || counterIn(files) < counter) return;
  await custody.change(storeSteps(dialect, { [OWNER_FILE]: owner }));
}

export async function installKeyless(
  board: AttachedBoard,
  custody: Custody,
  courier: Courier,
  firmware: Firmware,
  job: Installation,
): Promise<Installed> {
  const { dialect, bootFiles } = board;
  const { found } = courier;
  const erasedKey = KEY_FILES.some((name) => found.files[name]) && nameOfKey(devicesIfAny(job.keyring), found);
  if (erasedKey && !job.overwrite) {
    throw new Error(
      `the board holds ${erasedKey}, which this app does not use and would leave behind an open console; ` +
        "add --overwrite to erase it. Nothing was changed",
    );
  }
  const spare = checkRoomBeside(firmware, found);
  const seconds = job.keylessTrialSeconds ?? job.trialSeconds;
  const trial = job.trialSeconds ? { createReceiver: job.createReceiver, firmware, seconds: seconds! } : undefined;
  const wanted = {
    ...firmware.files,
    ...board.programFiles(firmware.code),
    ...(trial && watchFiles(board, trial, spare)),
  };
  const mark = newMark(board);

  job.onStage("Making room...");
  const stopped = await courier.prepare(markSteps(board, mark, found.files));
  // The old program may have moved it until the reset.
  const counter = Math.max(counterIn(found.files), counterIn(stopped.files));
  if (erasedKey) await removeKeys(board, custody, counter);

  job.onStage("Writing and reading back...");
  const steps = [eraseStep(dialect, [TABLES_FILE, SLOTS_FILE, WATCH_FILE]), ...storeSteps(dialect, wanted)];
  const { files } = await custody.change(steps, { read: [...bootFiles, ...Object.keys(wanted)] });
  // Making a file may compact the storage, which rewrites the counter too.
  if (counterIn(files) < counter) await custody.change(disownSteps(dialect));
  checkFiles(files, { ...wanted, ...mark }, [...KEY_FILES, ...bootFiles]);

  if (trial) {
    job.onStage("Trying the app...");
    const proof = await runTrial(board, custody, trial);
    job.onProof?.(proof);
  }

  job.onStage("Starting...");
  await board.start(firmware.code, custody.guard);
  const { seen } = custody;
  const keptCounter = (ownerIn(seen.files[OWNER_FILE]) !== undefined && counterIn(seen.files)) || undefined;
  return { identity: seen, firmware, keptCounter, erasedKey: erasedKey || undefined };
}
