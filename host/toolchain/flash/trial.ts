// Runs an app through its first reading while the console is still open, on the board's real key and counter.
import { isUtf8 } from "node:buffer";
import type { Firmware } from "../../../src/hal/profile.js";
import type { Device } from "../../keys/device.js";
import { explained, type Result } from "../../results/result.js";
import { contentText, printable } from "../../results/text.js";
import { WATCH_FILE, type AttachedBoard, type Files, type Staged } from "./attached.js";
import { garbled, oneLine, runSteps, Unanswered } from "./console.js";
import type { Custody } from "./custody.js";
import { createInstaller, newReport } from "./installer.js";
import { showsKey } from "./key-filter.js";
import { bootCode, KEPT, NO_MEMORY, watchCode, type Report } from "./trial-script.js";

/** Makes a receiver, which judges what the app sends as it will be judged in the field. */
export type ReceiverMaker = (options: { devices: Device[] }) => {
  receive(packet: Uint8Array, sender?: string): Result;
};

export interface Trial {
  createReceiver: ReceiverMaker;
  firmware: Firmware;
  /** With the secret and the address that the board now has. Absent if the firmware needs no key. */
  device?: Device;
  /** The board's key files, if nothing that the app says may cross in the clear. */
  sealWith?: Files;
  /** The longest to wait for a first reading. */
  seconds: number;
}

export interface Proof {
  /** The first message, as the receiver opened it, fit to print. Absent if the app sent none. */
  content?: string;
  /** The app needs no key, so no message was due. */
  keyless?: boolean;
  seconds: number;
}

class AppFailure extends Error {}

const FILE_HEADER = 36;
const MOST_PLACES = 4;
/** A stack trace has a caret for each frame, behind as many spaces as its column. */
const COSTLY_ERROR = ", perhaps in telling of an error; sensorseal sim would show that";
const WITHHELD = "(not shown, since it holds part of a key)";

function bytesIn(base64: unknown): Buffer {
  if (typeof base64 !== "string") throw garbled();
  return Buffer.from(base64, "base64");
}

function errorText({ error, stack }: Report, staged: Staged, { firmware, device }: Trial): string {
  const bytes = bytesIn(error);
  const text =
    device && showsKey(bytes, device) ? `an error ${WITHHELD}` : bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
  const places = staged
    .offsetsIn(bytesIn(stack).toString("latin1"))
    .flatMap((offset) => firmware.places_?.findLast(([start]) => start <= offset)?.[1] || []);
  const lines = [...new Set(places)].slice(0, MOST_PLACES).map((place) => `    at ${place}`);
  return [explained(text), ...lines].map(printable).join("\n");
}

function contentOf(packets: Buffer[], { createReceiver, device }: Trial): string | undefined {
  if (!device) return undefined;
  const receiver = createReceiver({ devices: [device] });
  const result = packets.map((packet) => receiver.receive(packet, device.address)).at(-1);
  if (!result) return undefined;
  if (result.status !== "ok") throw new AppFailure(`the receiver refuses what it sent: ${result.reason}`);
  const content = contentText(result);
  const values = (result.readings ?? []).map(({ value }) => `${value}`);
  return [content, ...values].some((text) => showsKey(Buffer.from(text), device)) ? WITHHELD : content;
}

function watchOf({ trialHooks }: AttachedBoard, { firmware, device, seconds, sealWith }: Trial): string[] {
  return [...watchCode(seconds, firmware.needs.linkKeys ? device : undefined, !!sealWith), ...trialHooks].map(oneLine);
}

/** The watch as a file, in which it leaves the app more of its RAM. Without `room` for that, it is typed instead. */
export function watchFiles(board: AttachedBoard, trial: Trial, room: number): Files {
  // On a line of its own, so that its frames in a stack cannot pass for the program's.
  const file = Buffer.from(`\n${watchOf(board, trial).join(";")}`);
  return board.dialect.run && file.length + FILE_HEADER <= room ? { [WATCH_FILE]: file } : {};
}

async function watch(board: AttachedBoard, custody: Custody, staged: Staged, trial: Trial): Promise<Report[]> {
  const { terminal, dialect } = board;
  const codes = custody.seen.files[WATCH_FILE] ? [dialect.run!(WATCH_FILE)] : watchOf(board, trial);
  const steps = [...custody.guard(), ...codes.map((code) => ({ what: "set up the trial", code }))];
  try {
    return (await runSteps(terminal, steps, staged.reset, bootCode(staged.run))).map((report) => report ?? {});
  } catch (error) {
    // The board answers once before it runs the app.
    if (!(error instanceof Unanswered) || !error.answers.length) throw error;
    const reason = error.reason ?? "the app is stuck in a loop, or the board restarted";
    throw new AppFailure(`the board stopped answering: ${reason}${reason === NO_MEMORY ? COSTLY_ERROR : ""}`);
  }
}

/**
 * A timer, a watch or a listener keeps all of the app in RAM, and a loader also has the radio's call. A listener that
 * we do not know of may still run: its error must not be printed, nor its advert end the connection.
 */
const STOP_APP = oneLine(`ssTry.packets=ssTry.inits=0,clearInterval(),clearWatch(),
  delete global.ssLoader,global.NRF&&(NRF.setAdvertising=function(){}),
  ["process","E","NRF","Bluetooth","Serial1"].forEach(function(name){
    var owner=global[name]&&eval(name);if(owner&&owner.removeAllListeners)owner.removeAllListeners()}),
  process.on("uncaughtException",function(){})`);

/** Fetches a report that the board kept back. The app is stopped first, which frees most of its RAM. */
async function fetchKept({ terminal }: AttachedBoard, { guard }: Custody, keys: Files): Promise<Report> {
  const [installer, report] = [await createInstaller("reporter"), newReport(keys)];
  const steps = [
    { what: "stop the app", code: STOP_APP },
    ...installer.load,
    { what: "seal the error", code: `ssSay(${report.answerBy(installer, KEPT)})` },
  ];
  try {
    const [answer] = await runSteps(terminal, [...guard(), ...steps]);
    return JSON.parse(report.open(answer));
  } catch (cause) {
    throw new AppFailure("its error could not be fetched sealed; to see it, flash with --plain-keys over a wire", {
      cause,
    });
  }
}

function judge(reports: Report[], staged: Staged, trial: Trial): Proof {
  const last = reports.at(-1) ?? {};
  if (last.error !== undefined) throw new AppFailure(errorText(last, staged, trial));
  if (typeof last.milliseconds !== "number") throw garbled();
  const seconds = Math.round(last.milliseconds / 1000);
  const packets = reports.flatMap(({ packet }) => (packet === undefined ? [] : [bytesIn(packet)]));
  const content = contentOf(packets, trial);
  if (content === undefined && last.waiting && trial.device) {
    throw new AppFailure(
      `after ${seconds} s it had sent nothing, and was still waiting for a promise; a slow sensor needs --trial-seconds`,
    );
  }
  return { content, seconds, ...(!trial.device && { keyless: true }) };
}

/** Throws, with the board's own error, unless the app works. The board is left unable to boot it. */
export async function runTrial(board: AttachedBoard, custody: Custody, trial: Trial): Promise<Proof> {
  const { guard } = custody;
  const staged = await board.stage(trial.firmware, guard);
  try {
    const reports = await watch(board, custody, staged, trial);
    if (trial.sealWith && reports.at(-1)?.kept) reports.push(await fetchKept(board, custody, trial.sealWith));
    return judge(reports, staged, trial);
  } catch (error) {
    if (!(error instanceof AppFailure)) throw error;
    const stop = async (): Promise<string> => (await runSteps(board.terminal, guard(), true), "Its console is open");
    const next = await stop().catch(() => "Turn it off and on to reach its console");
    throw new Error(
      `the app failed its trial: ${error.message}\n` +
        `The board ${trial.device ? "has its key and counter, and " : ""}will start no program. ${next}: mend the app, and flash again`,
      { cause: error },
    );
  }
}
