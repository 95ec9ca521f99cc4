// UART0, a PL011 (RP2040 datasheet, section 4.2), with the wire to a host. rp2040js's own takes no time over a byte and
// never overruns, which hides the loss of bytes while firmware is busy.
import type { RP2040 } from "rp2040js";
import { Registers } from "./registers.js";

const [UART0, UART0_INTERRUPT] = [0x40034000, 20];
const [DATA, FLAGS, WHOLE_DIVISOR, FRACTION_DIVISOR, LINE_CONTROL, CONTROL] = [0x00, 0x18, 0x24, 0x28, 0x2c, 0x30];
const [LEVELS, MASK, RAW_INTERRUPTS, MASKED_INTERRUPTS, CLEAR] = [0x34, 0x38, 0x3c, 0x40, 0x44];
const [BUSY, RECEIVE_EMPTY, TRANSMIT_FULL, RECEIVE_FULL, TRANSMIT_EMPTY] = [0x08, 0x10, 0x20, 0x40, 0x80];
const [RECEIVED, TRANSMITTED, TIMED_OUT] = [0x10, 0x20, 0x40];
const [FRAMING_ERROR, OVERRUN_ERROR] = [0x100, 0x800];
const [FIFOS_ENABLED, RECEIVER_ON] = [0x10, 0x201];
const [RESETS, UART0_RESET] = [0x4000c, 1 << 22];

const FIFO_BYTES = 32;
const TRIGGER_LEVELS = [4, 8, 16, 24, 28];
/** A start bit, eight data bits and a stop bit. */
const BITS = 10;
/** The most that two ends may differ in speed, and still sample each bit within it. */
const TOLERANCE = 0.04;

/** The host's side of the wire, which outlasts the board's power. */
export interface Wire {
  /** By default the host follows the board. */
  baud?: number;
  /** Bytes that reached a full FIFO, and were lost. */
  overruns: number;
}

/** Gives the function with which the host sends. At the wrong speed, each byte arrives as a framing error or a zero. */
export function connectUart(chip: RP2040, wire: Wire, onByte: (byte: number) => void): (bytes: Uint8Array) => void {
  const onWire: number[] = [];
  let received: number[] = [];
  /** The first of these is in the shift register. */
  let sending: number[] = [];
  let interrupts = 0;
  let overran = false;

  const held = (offset: number): number => registers.held.get(offset) ?? 0;
  const depth = (): number => (held(LINE_CONTROL) & FIFOS_ENABLED ? FIFO_BYTES : 1);
  const level = (shift: number): number => (depth() > 1 ? TRIGGER_LEVELS[(held(LEVELS) >> shift) & 7] : 1);
  const baud = (): number =>
    held(WHOLE_DIVISOR) ? chip.clkPeri / (16 * held(WHOLE_DIVISOR) + held(FRACTION_DIVISOR) / 4) : 9600;
  const hostBaud = (): number => wire.baud ?? baud();
  const agree = (): boolean => Math.abs(hostBaud() / baud() - 1) < TOLERANCE;
  const nanoseconds = (bits: number, rate: number): number => (bits * 1e9) / rate;

  function change(raised: number, cleared = 0): void {
    interrupts = (interrupts | raised) & ~cleared;
    chip.setInterrupt(UART0_INTERRUPT, (interrupts & held(MASK)) !== 0);
  }

  const quiet = chip.clock.createAlarm(() => change(received.length ? TIMED_OUT : 0));

  const sent = chip.clock.createAlarm(() => {
    const byte = sending.shift()!;
    onByte(agree() ? byte : 0);
    if (sending.length) sent.schedule(nanoseconds(BITS, baud()));
    if (sending.length <= level(0)) change(TRANSMITTED);
  });

  const arrived = chip.clock.createAlarm(() => {
    const byte = onWire.shift()!;
    if (onWire.length) arrived.schedule(nanoseconds(BITS, hostBaud()));
    if ((held(CONTROL) & RECEIVER_ON) === RECEIVER_ON) receive(agree() ? byte : FRAMING_ERROR);
  });

  function receive(entry: number): void {
    const full = received.length >= depth();
    if (full) wire.overruns++;
    else received.push(entry | (overran ? OVERRUN_ERROR : 0));
    overran = full;
    quiet.schedule(nanoseconds(32, baud()));
    change(received.length >= level(3) ? RECEIVED : 0);
  }

  function take(): number {
    const entry = received.shift() ?? 0;
    change(0, (received.length < level(3) ? RECEIVED : 0) | (received.length ? 0 : TIMED_OUT));
    return entry;
  }

  function send(value: number): void {
    if (sending.length > depth()) return;
    if (sending.push(value & 255) === 1) sent.schedule(nanoseconds(BITS, baud()));
    if (sending.length > level(0)) change(0, TRANSMITTED);
  }

  function flags(): number {
    return (
      (sending.length ? BUSY : 0) |
      (sending.length > 1 ? 0 : TRANSMIT_EMPTY) |
      (sending.length > depth() ? TRANSMIT_FULL : 0) |
      (received.length ? 0 : RECEIVE_EMPTY) |
      (received.length >= depth() ? RECEIVE_FULL : 0)
    );
  }

  function reset(): void {
    registers.held.clear();
    registers.held.set(CONTROL, 0x300).set(LEVELS, 0x12);
    [received, sending, overran] = [[], [], false];
    sent.cancel();
    change(0, ~0);
  }

  const registers = new Registers(chip, UART0, {
    read: {
      [DATA]: take,
      [FLAGS]: flags,
      [RAW_INTERRUPTS]: () => interrupts,
      [MASKED_INTERRUPTS]: () => interrupts & held(MASK),
      [CLEAR]: () => 0,
    },
    write: { [DATA]: send, [MASK]: () => change(0), [CLEAR]: (value) => change(0, value) },
  });
  reset();

  const resets = chip.peripherals[RESETS];
  const writeResets = resets.writeUint32.bind(resets);
  resets.writeUint32 = (offset, value): void => {
    if (offset === 0 && value & UART0_RESET) reset();
    writeResets(offset, value);
  };

  return (bytes) => {
    if (bytes.length && !onWire.length) arrived.schedule(nanoseconds(BITS, hostBaud()));
    for (const byte of bytes) onWire.push(byte);
  };
}
