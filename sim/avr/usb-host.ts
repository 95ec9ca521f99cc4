// A computer with a USB serial device plugged in. It finds the port from the descriptors, and throws at a wrong answer.
import type { CPU } from "avr8js";
import type { UsbController } from "./usb-controller.js";

/** A program opens the port, or closes it. */
export interface PortUse {
  /** Milliseconds since the last use, or since the port appeared. */
  after: number;
  baud: number;
  open: boolean;
  /** Packets that it then writes. */
  writes?: number[][];
}

/** Each yields the milliseconds that it wants to wait. */
type Task<Result = void> = Generator<number, Result>;

interface Device {
  usb: UsbController;
  address: number;
  packetBytes: number;
}

interface Pipes {
  controlInterface: number;
  dataIn: number;
  dataOut: number;
}

const CYCLES_A_MILLISECOND = 16_000;
const POLL = 0.05;
const PATIENCE = 500;
const ADDRESS = 5;
const TO_HOST = 0x80;
/** USB 2.0, section 9.4, and its PSTN subclass, section 6.3: a request's type and its number. */
const REQUESTS = {
  getStatus: [0x80, 0],
  setAddress: [0, 5],
  getDescriptor: [0x80, 6],
  setConfiguration: [0, 9],
  setLineCoding: [0x21, 0x20],
  getLineCoding: [0xa1, 0x21],
  setControlLineState: [0x21, 0x22],
};
const [DEVICE, CONFIGURATION, INTERFACE, ENDPOINT, DEVICE_QUALIFIER] = [1, 2, 4, 5, 6];

const word = (value: number): number[] => [value & 0xff, (value >> 8) & 0xff];

function check(met: unknown, what: string): asserts met {
  if (!met) throw new Error(`the USB device did not ${what}`);
}

function* until<Result>(what: string, attempt: () => Result | false | undefined): Task<Result> {
  for (let waited = 0; ; waited += POLL) {
    check(waited < PATIENCE, what);
    yield POLL;
    const result = attempt();
    if (result) return result;
  }
}

/** `data` is the bytes to send, or how many to ask for. Gives nothing if the device refuses. */
function* request(
  { usb, address, packetBytes }: Device,
  name: keyof typeof REQUESTS,
  [value, index]: number[],
  data: number[] | number = [],
): Task<number[] | undefined> {
  const wanted = typeof data === "number" ? data : 0;
  const sent = typeof data === "number" ? [] : data;
  const step = <Result>(attempt: () => Result | false | undefined): Task<Result | true> =>
    until(`answer ${name}`, () => usb.stalled(0) || (usb.address === address && attempt()));
  // A device has 2 ms to settle after a change of address.
  yield 2;
  const setup = [...REQUESTS[name], ...word(value), ...word(index), ...word(wanted + sent.length)];
  check(usb.address === address && usb.setup(setup), `take ${name}`);
  if (sent.length) yield* step(() => usb.give(0, sent));
  const answer: number[] = [];
  for (let more = true; more;) {
    const packet = yield* step(() => usb.take(0));
    if (packet === true) return undefined;
    more = answer.push(...packet) < wanted && packet.length === packetBytes;
  }
  check(answer.length <= wanted, `keep to the length of ${name}`);
  if (wanted) yield* step(() => usb.give(0, []));
  return answer;
}

function pipesIn(configuration: number[]): Pipes {
  const pipes: Partial<Pipes> = {};
  let interfaceClass = 0;
  let at = 0;
  for (; configuration[at] > 1; at += configuration[at]) {
    const [, type, number, attributes, , kind, subclass] = configuration.slice(at);
    if (type === INTERFACE) interfaceClass = kind;
    if (type === INTERFACE && kind === 2 && subclass === 2) pipes.controlInterface = number;
    if (type === ENDPOINT && interfaceClass === 10 && attributes === 2)
      pipes[number & TO_HOST ? "dataIn" : "dataOut"] = number & ~TO_HOST;
  }
  check(at === configuration.length && Object.keys(pipes).length === 3, "describe a serial port");
  return pipes as Pipes;
}

/** In the order of Linux, with its waits. */
function* enumerate(device: Device): Task<Pipes> {
  const describe = (type: number, length: number): Task<number[] | undefined> =>
    request(device, "getDescriptor", [type << 8, 0], length);
  yield 100;
  device.usb.reset();
  yield 10;
  const about = yield* describe(DEVICE, 64);
  check(about?.length === 18 && about[0] === 18, "describe itself");
  device.packetBytes = about[7];
  device.usb.reset();
  yield 10;
  check(yield* request(device, "setAddress", [ADDRESS, 0]), "take an address");
  device.address = ADDRESS;
  check(!(yield* describe(DEVICE_QUALIFIER, 10)), "refuse high speed");
  const header = yield* describe(CONFIGURATION, 9);
  check(header?.length === 9, "give the start of its configuration");
  const length = header[2] | (header[3] << 8);
  const configuration = yield* describe(CONFIGURATION, length + 1);
  check(configuration?.length === length, "give its configuration");
  check((yield* request(device, "getStatus", [0, 0], 2))?.length === 2, "give its status");
  check(yield* request(device, "setConfiguration", [header[5], 0]), "take its configuration");
  return pipesIn(configuration);
}

function* use(device: Device, { controlInterface, dataOut }: Pipes, { baud, open, writes = [] }: PortUse): Task {
  const coding = [...word(baud), ...word(baud >> 16), 0, 0, 8];
  check(yield* request(device, "setLineCoding", [0, controlInterface], coding), "take a speed");
  const kept = yield* request(device, "getLineCoding", [0, controlInterface], coding.length);
  check(`${kept}` === `${coding}`, "keep its speed");
  check(yield* request(device, "setControlLineState", [open ? 3 : 0, controlInterface]), "take DTR");
  for (const packet of writes) yield* until("take its input", () => device.usb.give(dataOut, packet));
}

export function connectUsbHost(cpu: CPU, usb: UsbController, uses: PortUse[], receive: (byte: number) => void): void {
  const later = (action: () => void, milliseconds: number): void =>
    void cpu.addClockEvent(action, Math.round(milliseconds * CYCLES_A_MILLISECOND));

  function* session(): Task {
    const device = { usb, address: 0, packetBytes: 64 };
    const pipes = yield* enumerate(device);
    const read = (): void => later(() => usb.take(pipes.dataIn)?.forEach((byte) => receive(byte)), POLL);
    for (const next of uses) {
      yield next.after;
      usb.onChange = next.open ? read : undefined;
      yield* use(device, pipes, next);
    }
  }

  function proceed(task: Task): void {
    const { done, value } = task.next();
    if (!done) later(() => proceed(task), value);
  }

  usb.onChange = (): void => {
    if (!usb.attached) return;
    usb.onChange = undefined;
    proceed(session());
  };
}
