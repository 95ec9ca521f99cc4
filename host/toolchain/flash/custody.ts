// The invariant of flashing: whatever vouches for a board's counter, be it a key or the owner file, lies only beside
// a counter that is past every value used under that device's secrets. The firmware only moves a counter forward, so
// these four rules keep it, wherever a run is stopped and whatever other runs do meanwhile:
//
// 1. A counter is replaced only after all that vouches for it has been erased.
// 2. A fresh counter gets its owner only if the keyring, read after that counter was made, shows the secret unused.
// 3. A key is sent only to a counter that has its owner, and after the keyring has given the secret to that board.
// 4. Each script first has the board check that it is as this run last saw it. The first that writes leaves a random
//    mark, so a run that has lost the board to another can change nothing more.
//
// None of them rests on the device's lock, which another keyring does not see and a stalled run can lose.
import { randomBytes } from "node:crypto";
import { counterName, FIRST_COUNTER, LEASE } from "../../../src/transport/counter.js";
import { readKeyring } from "../../keys/keyring.js";
import { counterFile } from "../provision.js";
import {
  ALL_COUNTERS,
  createSteps,
  eraseStep,
  fillSteps,
  sameBoardStep,
  sameFilesStep,
  survey,
  type AttachedBoard,
  type Dialect,
  type Files,
  type Survey,
} from "./attached.js";
import { runSteps, type Step } from "./console.js";
import { KEY_FILES } from "./held-keys.js";
import { OWNER_FILE, ownerFile, ownerIn } from "./owner-file.js";
import { counterIn, STATE_FILES, type Plan } from "./plan.js";
import { unchangedEntry } from "./record.js";

/** A board, for as long as no other run has changed it. */
export interface Custody {
  /** The board when it was last read. */
  readonly seen: Survey;
  /** The files that are seen only in outline. */
  hidden: string[];
  /** The first steps of any script. */
  guard(): Step[];
  /** Runs these steps under guard, and reads the board again, with these further files. */
  change(steps: Step[], options?: { read?: string[]; reset?: boolean }): Promise<Survey>;
}

/** Reads the board, and changes nothing yet. */
export async function takeCustody(board: AttachedBoard, checkLock: () => void): Promise<Custody> {
  const { dialect, markFile } = board;
  const names = [...STATE_FILES, markFile];
  const hidden = board.maySeal ? KEY_FILES : [];
  // Those that were hidden when the board was last read.
  let outlined = hidden;
  const custody = {
    hidden,
    seen: await survey(board, names, [], false, hidden),
    guard(): Step[] {
      checkLock();
      // Not the counter, which a running program may move. `checkCounter` sees that it has not gone back.
      const watched = [markFile, OWNER_FILE, ...KEY_FILES];
      return [sameBoardStep(dialect, custody.seen), sameFilesStep(dialect, watched, custody.seen.files, outlined)];
    },
    async change(steps: Step[], { read = [] as string[], reset = false } = {}): Promise<Survey> {
      const all = [...new Set([...names, ...read])];
      custody.seen = await survey(board, all, [...custody.guard(), ...steps], reset, custody.hidden);
      outlined = custody.hidden;
      return custody.seen;
    },
  };
  return custody;
}

/** Version 1. It reads as a comment, since on Espruino it is also the boot code until the program has been proved. */
export function newMark({ markFile }: AttachedBoard): Files {
  return { [markFile]: Buffer.from(`//unfinished flash 1 ${randomBytes(9).toString("hex")}\n`) };
}

export function storeSteps(dialect: Dialect, files: Files): Step[] {
  return [...createSteps(dialect, files), ...fillSteps(dialect, files)];
}

export function scrubSteps({ scrub }: Dialect): Step[] {
  return scrub ? [{ what: "clear away what was erased", code: scrub }] : [];
}

/** A run's first change: it takes the program away, and leaves its mark. */
export function markSteps({ dialect, bootFiles, markFile }: AttachedBoard, mark: Files, found: Files): Step[] {
  return [
    // The program goes first: an earlier run's mark may be all that keeps it from starting.
    ...(bootFiles.length ? [eraseStep(dialect, bootFiles)] : []),
    eraseStep(dialect, [markFile]),
    // A run that lost its power may have left half a header, and a file made over that would be garbled.
    ...(found[markFile] ? scrubSteps(dialect) : []),
    ...storeSteps(dialect, mark),
  ];
}

/** After these, no run will trust the board's counter. */
export function disownSteps(dialect: Dialect): Step[] {
  return [eraseStep(dialect, KEY_FILES), eraseStep(dialect, [OWNER_FILE])];
}

function ownerOf({ device }: Plan): Files {
  return { [OWNER_FILE]: ownerFile(device.id!) };
}

/** A torn header cannot be erased, and beside a new file of its name it would pass for a second copy. */
function firstCounter(found: Files): number {
  let first = FIRST_COUNTER;
  while (found[counterName(first)]?.length === 0) first += LEASE;
  return first;
}

/** Rule 1. A kept counter that only its key vouches for gets an owner, since that key may be about to go. */
export function counterSteps(dialect: Dialect, plan: Plan, found: Files): Step[] {
  if (plan.keptCounter) return ownerIn(found[OWNER_FILE]) === plan.device.id ? [] : storeSteps(dialect, ownerOf(plan));
  return [
    ...disownSteps(dialect),
    eraseStep(dialect, [ALL_COUNTERS]),
    // A compaction that is cut short can bring an erased file back, and that must never be an old key or counter.
    // A board that looks blank may have them too: its owner, or a run that was killed, may have erased them.
    ...scrubSteps(dialect),
    ...storeSteps(dialect, counterFile(firstCounter(found))),
    ...createSteps(dialect, ownerOf(plan)),
  ];
}

/** Making a file may compact the storage, which rewrites the counter too. */
async function checkCounter({ terminal, dialect }: AttachedBoard, custody: Custody, plan: Plan): Promise<void> {
  const counter = counterIn(custody.seen.files);
  if (counter >= (plan.keptCounter ?? FIRST_COUNTER)) return;
  // A whole counter that has gone back must not be trusted by the next run.
  if (counter) await runSteps(terminal, [...custody.guard(), ...disownSteps(dialect)]);
  throw new Error("the counter did not read back as it should; run this again");
}

/** Throws unless the board, as last read, has the plan's counter and names its owner. Rule 3 needs that. */
export async function checkOwned(board: AttachedBoard, custody: Custody, plan: Plan): Promise<void> {
  await checkCounter(board, custody, plan);
  if (ownerIn(custody.seen.files[OWNER_FILE]) !== plan.device.id) {
    throw new Error(`${OWNER_FILE} did not read back as written; run this again`);
  }
}

/** Rule 2, once `counterSteps` have run. */
export async function vouch(board: AttachedBoard, custody: Custody, plan: Plan, keyring: string): Promise<void> {
  if (!plan.keptCounter) {
    unchangedEntry(readKeyring(keyring), plan);
    await custody.change(fillSteps(board.dialect, ownerOf(plan)));
  }
  await checkOwned(board, custody, plan);
}
