// Espruino's own image for the Puck.js, run on Unicorn. Nordic's SoftDevice and the bootloader do not run, and with no
// sensors on the board the image takes itself for a Puck.js Lite. The same seed and calls give the same run.
import { createBuses, type Buses } from "../../../sim/parts/buses.js";
import type { Model } from "../../../sim/parts/model.js";
import { restingSensors, type Sensors } from "../../../sim/sensors.js";
import type { ByteStream } from "../../../src/hal/interfaces.js";
import { createMachine, type I2cTransfer, type Time } from "./machine.js";
import { startProcess } from "./process.js";
import { packStorage, STORAGE, unpackStorage, type Files } from "./storage.js";
import { connect, evaluate, wire, type Bluetooth, type Central, type Wiring } from "./streams.js";

export interface PuckOptions {
  /** What Storage holds at first. `.bootcde` is the program. */
  files?: Files;
  /** Parts on the I2C bus. Only the hardware port `I2C1` reaches them. */
  parts?: Model[];
  address?: string;
  seed?: number;
}

export interface Puck extends Time {
  address: string;
  /** Changes what the board and its parts measure. */
  sense(values: Partial<Sensors>): void;
  /** Drives a pin from outside, or lets it go. The button takes `BUTTON` high. */
  setPin(pin: number, high: boolean | undefined): void;
  /** Cuts the power, if it is on, and restores it. */
  powerOn(): void;
  powerOff(): void;
  /** The power will fail in the midst of a flash word or page, after this many more have been written or erased. */
  tearFlash(after: number | undefined): void;
  files(): Record<string, Buffer>;
  /** Cuts the power and replaces all of Storage. */
  setFiles(files: Files): void;
  /** Bytes of stack at the deepest since the power came on, and those left above the static data. */
  stack(): { used: number; free: number };
  /** Whether it is advertising as connectable. If not, `connect` throws. */
  connectable(): boolean;
  connect(central?: Central): Bluetooth;
  wire(wiring?: Wiring): ByteStream;
  /** An expression's value, from the console: on this stream, or else over a connection made for the purpose. */
  evaluate(expression: string, console?: ByteStream): unknown;
  close(): void;
}

export const BUTTON = 0;
/** The bus does not say how much the master will read, so a part is asked for the most that it can. */
const LONGEST_I2C_READ = 255;

/** Gives a board whose power has just come on. No time has passed yet. */
export function startPuck(elf: string, options: PuckOptions = {}): Puck {
  const { files = {}, parts = [], address = "C8:2B:96:A1:D4:10", seed = 1 } = options;
  const rig = startProcess(elf, seed, address);
  const machine = createMachine(rig, answerI2c);
  const { command, ...time } = machine;
  const sensors = restingSensors("PUCKJS");
  let buses: Buses;

  function answerI2c({ address: part, written }: I2cTransfer): string | null {
    if (written !== null) return buses.i2cWrite(part, Buffer.from(written, "hex")) ? "" : null;
    const bytes = buses.i2cRead(part, LONGEST_I2C_READ);
    return bytes ? Buffer.from(bytes).toString("hex") : null;
  }

  const puck: Puck = {
    ...time,
    address,
    sense(values): void {
      Object.assign(sensors, values);
      command("sense", sensors.voltage, sensors.temperature);
    },
    setPin: (pin, high) => void command("drive", pin, high ?? null),
    powerOn(): void {
      const start = time.counts().time;
      buses = createBuses(parts, {
        sensors,
        now: () => time.counts().time - start,
        after: (milliseconds, task) => void time.clock.after(milliseconds, task),
        setPin: (pin, level) => puck.setPin(+String(pin).replace("D", ""), level === undefined ? level : level > 0),
        pinName: String,
        note: () => undefined,
      });
      command("power", true);
    },
    powerOff: () => void command("power", false),
    tearFlash: (after) => void command("tear", after ?? null),
    files: () => unpackStorage(Buffer.from(command("read", STORAGE.address, STORAGE.size) as string, "hex")),
    setFiles(next): void {
      puck.powerOff();
      command("program", STORAGE.address, packStorage(next).toString("hex"));
    },
    stack: () => command("stack") as ReturnType<Puck["stack"]>,
    connectable: () => command("connectable") as boolean,
    connect: (central) => connect(machine, central),
    wire: (wiring) => wire(machine, wiring),
    evaluate(expression, console): unknown {
      if (console) return evaluate(machine, console, expression);
      const connection = connect(machine, { mtu: 53 });
      try {
        return evaluate(machine, connection, expression);
      } finally {
        connection.close();
        time.advance(50);
      }
    },
    close: () => rig.close(),
  };
  puck.setFiles(files);
  puck.sense({});
  puck.powerOn();
  return puck;
}
