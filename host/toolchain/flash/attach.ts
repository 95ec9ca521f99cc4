import type { Backend, BoardProfile, Firmware } from "../../../src/hal/profile.js";
import { serialPort } from "../../ports/serial.js";
import { UsageError } from "../../system/errors.js";
import { firmwareProblem, runtimeProblem } from "./abilities.js";
import type { AttachedBoard, Identity } from "./attached.js";
import { espruinoTerminal } from "./espruino-cli.js";
import { attachEspruino } from "./espruino.js";
import { kalumaSender } from "./kaluma-cli.js";
import { kalumaTerminal } from "./kaluma-repl.js";
import { attachKaluma } from "./kaluma.js";
import type { Line } from "./place.js";

/** A board is taken for an Espruino unless it is said to run Kaluma. Nothing is opened yet. */
export function attach(line: Line, expected: BoardProfile | undefined, withProgram: boolean): AttachedBoard {
  if (expected?.runtime !== "kaluma") return attachEspruino(espruinoTerminal(line));
  if (line.place.kind !== "serial") throw new UsageError("a Kaluma board is reached over its USB serial port");
  const send = withProgram ? kalumaSender(line) : (): Promise<void> => Promise.reject(new Error("no program to send"));
  return attachKaluma(kalumaTerminal(serialPort(line.place.name, 115200), line.timeout), send);
}

/** Refuses a board that is not the one expected, or whose runtime cannot run this back end. */
export function checkBoard(identity: Identity, expected?: BoardProfile, backend?: Backend): void {
  if (expected && expected.name !== identity.board.name) {
    throw new Error(`the attached board is ${identity.board.name}, not ${expected.name}`);
  }
  const problem = runtimeProblem(identity, backend);
  const other = problem && bestBackend(identity);
  if (problem) throw new Error(`${problem}; update its firmware${other ? `, or build with --backend ${other}` : ""}`);
}

/** Refuses a program that calls what the board lacks. */
export function checkFirmware(identity: Identity, firmware: Firmware): Firmware {
  const problem = firmwareProblem(identity, firmware);
  if (problem) throw new Error(`${problem}; update its firmware`);
  return firmware;
}

/** The best back end that this board can run with the runtime that it has. */
export function bestBackend(identity: Identity): Backend | undefined {
  return identity.board.backends.find((backend) => !runtimeProblem(identity, backend));
}
