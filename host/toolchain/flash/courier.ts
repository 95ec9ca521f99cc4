// How keys get to a board and are recognised there: sealed and proved where the board can, and otherwise as they are.
import type { BoardProfile } from "../../../src/hal/profile.js";
import { installerProblem } from "./abilities.js";
import { CHANGED, fillSteps, type AttachedBoard, type Files, type Identity, type Survey } from "./attached.js";
import { same } from "./checks.js";
import { runSteps, Unanswered, type Step } from "./console.js";
import type { Custody } from "./custody.js";
import { bodiesIn, KEY_FILES, type KeyView } from "./held-keys.js";
import { createInstaller, newChallenge, newExchange, type Installer } from "./installer.js";
import { outlineOf } from "./outline.js";

/**
 * Where `E.hwRand` is fed by a source that was made for it: the nRF52's generator, or the RP2040's ring oscillator.
 * The latter is not a vetted source, but that board's console is a wire.
 * An STM32 folds readings of a steady voltage, of unknown worth, and Linux calls `rand()`.
 */
const NOISY_BOARDS = "PUCKJS BANGLEJS BANGLEJS2 PIXLJS MDBT42Q JOLTJS RUUVITAG MICROBIT2 RP2040_PICO".split(" ");

export interface Delivery {
  /** Send and read keys as they are, even where they could be sealed. */
  plainKeys?: boolean;
  /** Called before any key crosses, with the reason if it will do so in the clear. */
  onDelivery?(whyPlain: string | undefined): void;
}

/** Why keys must cross in the clear, if they must. Without an `identity`, by the kind of board alone. */
export function whyPlain(board: BoardProfile, { plainKeys }: Delivery, identity?: Identity): string | undefined {
  if (plainKeys) return "--plain-keys was given";
  if (!NOISY_BOARDS.includes(board.name)) return `${board.title} lacks a hardware random source or native code`;
  return identity && installerProblem(identity);
}

export interface Courier {
  sealed: boolean;
  /** The board as it was found. */
  found: Survey & KeyView;
  /** Whether it had exactly this key file then. */
  held(name: string, file: Uint8Array): boolean;
  /** Resets the board, and makes a run's first change. `sending` is the key files to come, unless no key is needed. */
  prepare(steps: Step[], sending?: Files): Promise<Survey>;
  /** Fills those files, runs the steps, and reads the board. A key file that is as in `keys` is given as that. */
  deliver(steps: Step[], keys: Files, read: string[]): Promise<Files>;
  /** After a failure, takes away what this run has left in the board's RAM, if the board still answers. */
  abandon(error: unknown): Promise<void>;
}

function hasKeys({ files }: Survey): boolean {
  return KEY_FILES.some((name) => outlineOf(files[name])[1]);
}

async function plainCourier({ dialect }: AttachedBoard, custody: Custody): Promise<Courier> {
  if (custody.hidden.length) {
    custody.hidden = [];
    if (hasKeys(custody.seen)) await custody.change([]);
  }
  const found = custody.seen;
  let files: Files = {};
  return {
    sealed: false,
    found,
    held: (name, file) => same(found.files[name], file),
    prepare(steps, sending = {}): Promise<Survey> {
      files = sending;
      return custody.change(steps, { reset: true });
    },
    deliver: async (steps, _, read) => (await custody.change([...fillSteps(dialect, files), ...steps], { read })).files,
    abandon: async () => undefined,
  };
}

/** The outline shows that one slot is in use, and the proof that it is whole and has this body. */
function isProved({ files, proved }: KeyView, name: string, file: Uint8Array): boolean {
  const outlined = outlineOf(files[name]).join() === outlineOf(file).join();
  return outlined && !!proved?.[name]?.(bodiesIn({ [name]: file })[name]);
}

async function sealedCourier({ terminal }: AttachedBoard, custody: Custody): Promise<Courier> {
  const [first, exchange] = [newChallenge(), newExchange()];
  let installer: Installer | undefined;
  let [files, firstAnswer, boardPoint]: [Files, unknown?, unknown?] = [{}];

  async function abandon(error: unknown): Promise<void> {
    if (installer && !(error instanceof Unanswered)) await runSteps(terminal, [installer.remove]).catch(() => []);
  }

  async function recognise(): Promise<KeyView["proved"]> {
    installer = await createInstaller("prover");
    const prove = { what: "prove which key it holds", code: `ssSay(${first.answerBy(installer)})` };
    [firstAnswer] = await runSteps(terminal, [...custody.guard(), ...installer.load, prove, installer.remove]);
    installer = undefined;
    return first.heldKeys(firstAnswer);
  }

  const failed = (error: unknown): Promise<never> => abandon(error).then(() => Promise.reject(error));
  const found = { ...custody.seen, proved: hasKeys(custody.seen) ? await recognise().catch(failed) : {} };

  /** An outline does not tell one key from another. Until the run has left its mark, this does. */
  function sameKeysSteps(loaded: Installer): Step[] {
    const code = `(function(){if(${first.answerBy(loaded)}!=${JSON.stringify(firstAnswer)})throw 0})()`;
    return firstAnswer === undefined ? [] : [{ what: CHANGED, code }];
  }

  async function prepare(steps: Step[], sending?: Files): Promise<Survey> {
    if (!sending && firstAnswer === undefined) return custody.change(steps, { reset: true });
    files = sending ?? {};
    const agreeing = Object.keys(files).length > 0;
    installer = await createInstaller(agreeing ? "taker" : "prover");
    const agree = {
      what: "agree a key, which needs its random source and most of its RAM; over a wire, --plain-keys does without",
      code: `ssSay({point:${exchange.answerBy(installer)}})`,
    };
    // Before any change, so that a board which cannot do it keeps its program.
    const opening = [...installer.load, ...sameKeysSteps(installer), ...(agreeing ? [agree] : [])];
    if (!sending) opening.push(installer.remove);
    const prepared = await custody.change([...opening, ...steps], { reset: true });
    if (!sending) installer = undefined;
    boardPoint = prepared.notes?.point;
    return prepared;
  }

  async function deliver(steps: Step[], keys: Files, read: string[]): Promise<Files> {
    const [loaded, last] = [installer!, newChallenge()];
    const all = [
      { what: "keep the key installer; was it reset? Run this again", code: `${loaded.name}.prove` },
      ...(Object.keys(files).length ? exchange.takeSteps(loaded, boardPoint, files) : []),
      ...steps,
      { what: "prove which key it holds", code: `ssSay({proofs:${last.answerBy(loaded)}})` },
      loaded.remove,
    ];
    const written = await custody.change(all, { read });
    installer = undefined;
    const view = { files: written.files, proved: last.heldKeys(written.notes?.proofs) };
    const proved = Object.entries(keys).filter(([name, file]) => isProved(view, name, file));
    return { ...written.files, ...Object.fromEntries(proved) };
  }

  return { sealed: true, found, held: (name, file) => isProved(found, name, file), prepare, deliver, abandon };
}

/** Finds out which keys the board holds, and changes nothing. */
export function callCourier(board: AttachedBoard, custody: Custody, delivery: Delivery): Promise<Courier> {
  const reason = whyPlain(custody.seen.board, delivery, custody.seen);
  delivery.onDelivery?.(reason);
  return (reason ? plainCourier : sealedCourier)(board, custody);
}
