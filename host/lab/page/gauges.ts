// A simulated board's flash and RAM, each with a note of what the figure is.
import type { SimulatedBoard } from "../../../sim/board.js";
import type { ScriptBoard } from "../../../sim/script-board.js";
import type { Firmware } from "../../../src/hal/profile.js";
import type { Gauge } from "../../results/page-messages.js";
import { arduinoOf } from "../../toolchain/avr/arduinos.js";
import { compileAvr, type AvrOptions } from "../../toolchain/avr/compile.js";

export interface Gauges {
  read(): Gauge[];
  /** Measures RAM again. That takes a full garbage collection, so it is not done for every reading. */
  refresh(): void;
}

function storageGauge(board: SimulatedBoard, label: string, holds: string): Gauge {
  const { used, total, written } = board.storage();
  return { label, used, total, note: `${holds} ${written.toLocaleString("en")} bytes written in this run.` };
}

async function avrGauges(board: SimulatedBoard, firmware: Firmware, options: AvrOptions): Promise<Gauges> {
  const { ramBytes } = await compileAvr({ ...options, chip: arduinoOf(firmware.board).chip });
  const { storage, variables } = firmware.board;
  return {
    refresh: () => undefined,
    read: () => [
      { label: "Flash", used: firmware.size, total: storage, note: "The program, as avr-gcc built it." },
      storageGauge(board, "EEPROM", "The key and the counter."),
      { label: "Static RAM", used: ramBytes, total: variables, note: "From avr-size. The stack comes on top." },
    ],
  };
}

function scriptGauges(board: ScriptBoard, { board: profile, size }: Firmware): Gauges {
  const held = board.meterBuffers();
  const unseen =
    profile.runtime === "kaluma"
      ? "JerryScript's heap, where the program and its objects also live"
      : `Espruino's ${profile.variables.toLocaleString("en")} variables, which also hold objects and strings`;
  const holds = `The firmware takes ${size.toLocaleString("en")}; the rest is its keys, counter and other files.`;
  const ram: Gauge = {
    label: "RAM in buffers",
    used: 0,
    total: profile.variables * profile.variableBytes,
    note: `Typed arrays and native buffers alone. A real board uses more: the simulator cannot count ${unseen}.`,
  };
  return {
    refresh: () => void (ram.used = held()),
    read: () => [storageGauge(board, "Flash", holds), ram],
  };
}

/** Call this before the board first boots. */
export async function createGauges(board: SimulatedBoard, firmware: Firmware, options: AvrOptions): Promise<Gauges> {
  return firmware.board.runtime === "avr"
    ? avrGauges(board, firmware, options)
    : scriptGauges(board as ScriptBoard, firmware);
}
