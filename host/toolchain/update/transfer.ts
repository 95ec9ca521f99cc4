// Takes a board from the program that it runs to an image, from wherever an earlier try left off.
import * as format from "../../../src/transport/update/format.js";
import { join, wordBytes } from "../../../src/transport/words.js";
import { faultReason } from "../../results/result.js";
import { rawKey, targetName } from "./image.js";
import type { SignedImage } from "./signed-image.js";
import { bytesHeld, failureOf, isRunning, parseStatus, PIECE, type Status } from "./status.js";

export interface Transfer {
  /** Gives the board's answer, or nothing if the board restarted meanwhile. It throws if the board stays silent. */
  ask(request: Uint8Array): Promise<Uint8Array | undefined>;
  pause(milliseconds: number): Promise<void>;
  onProgress(sent: number, total: number): void;
  onTrial(): void;
}

export interface Outcome {
  /** The version that ran at first. Absent if that was this image already. */
  replaced?: number;
  /** The bytes that an earlier run had left on the board. */
  resumed: number;
}

/** Each restart of the board costs one. */
const MOST_TRIES = 10;
const POLL = 2000;
/** Well past the longest trial. */
const MOST_POLLS = 100;

const REFUSALS: Record<number, string> = {
  [format.WRONG_TARGET]: "it is for another board or transport",
  [format.NOT_NEWER]: "its version is not above the board's",
  [format.TOO_LARGE]: "it does not fit the board's slot",
  [format.BAD_SIGNATURE]: "its signature does not hold in the board's flash",
  [format.FAILED]: "the board's flash could not be written, or its memory is full",
  [format.MISPLACED]: "the board's slots have been moved in its Storage; flash it again",
};

/** The board judges for itself. This only says sooner, and more exactly, what it would refuse. */
function checkSuits(status: Status, { image, key, signer }: SignedImage): void {
  if (!status.target.equals(image.bytes.subarray(0, format.TARGET_BYTES))) {
    throw new Error(`the file is for ${targetName(image.bytes)}, and the board takes ${targetName(status.target)}`);
  }
  if (!status.key.equals(rawKey(key)))
    throw new Error(`the file is signed by ${signer}, which the board does not trust`);
  if (image.version <= status.version) {
    throw new Error(
      `the board runs version ${status.version}, and the file has ${image.version}; build it with a higher --app-version`,
    );
  }
}

function causeText(code: string): string {
  if (!code) return "it hung, cleared every timer or restarted, or the power failed";
  if (code === "no-reading") return "it sent no reading within 2 minutes";
  return code === "app" ? "the app threw an error; sensorseal sim may show where" : faultReason(code);
}

function request(kind: number, offset = 0, data: ArrayLike<number> = []): Uint8Array {
  return join(wordBytes([kind | (offset << 8)]), data);
}

/** The board's status, once it is not busy with a trial. */
async function settledStatus({ ask, pause, onTrial }: Transfer): Promise<Status> {
  for (let polls = 0; polls < MOST_POLLS; polls++) {
    const answer = await ask(request(format.STATUS));
    const status = answer && parseStatus(answer);
    if (status && !status.busy) return status;
    if (status) onTrial();
    await pause(POLL);
  }
  throw new Error("the board is still busy with a trial; is its button held down?");
}

/** Gives `DONE`, the first refusal, or nothing if the board restarted. */
async function sendFrom(held: number, image: Buffer, { ask, onProgress }: Transfer): Promise<number | undefined> {
  for (let at = held; at < image.length;) {
    onProgress(at, image.length);
    const piece = image.subarray(at, at + (at ? PIECE : format.IMAGE_HEADER));
    const outcome = (await ask(request(at ? format.WRITE : format.BEGIN, at, piece)))?.[0];
    if (outcome !== format.DONE) return outcome;
    at += piece.length;
  }
  onProgress(image.length, image.length);
  return format.DONE;
}

/** Resolves once the board runs the image, confirmed. Throws if it refuses it or goes back. */
export async function transferImage(signed: SignedImage, transfer: Transfer): Promise<Outcome> {
  const { bytes, version } = signed.image;
  const outcome: Outcome = { resumed: 0 };
  let finished = false;
  let refusal: number | undefined;
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const status = await settledStatus(transfer);
    if (isRunning(status, bytes)) return outcome;
    const failure = finished ? failureOf(status, bytes) : undefined;
    if (failure !== undefined) {
      throw new Error(
        `version ${version} failed its trial: ${causeText(failure)}. The board is back on ${status.version}`,
      );
    }
    checkSuits(status, signed);
    const held = refusal ? 0 : bytesHeld(status, bytes);
    outcome.replaced ??= status.version;
    if (!tries) outcome.resumed = held;

    let answer = await sendFrom(held, bytes, transfer);
    finished = answer === format.DONE;
    if (finished) answer = (await transfer.ask(request(format.FINISH)))?.[0];
    // The first refusal earns a fresh start, since flash that was cut short may read well and still be weak.
    if (answer && refusal)
      throw new Error(`the board refused the update: ${REFUSALS[answer] ?? "is another one under way?"}`);
    refusal ||= answer;
  }
  throw new Error("the board keeps restarting; is its battery low?");
}
