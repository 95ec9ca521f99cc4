// The Pico's hardware, through its registers and commands as the datasheets give them. None of this needs an image.
import fc from "fast-check";
import { Simulator } from "rp2040js";
import { describe, expect, test } from "vitest";
import { connectBuses } from "../../../sim/images/buses.js";
import { createFlashChip } from "../../../sim/images/flash-chip.js";
import { createPico } from "../../../sim/images/pico.js";
import { connectPins } from "../../../sim/images/pins.js";
import { connectUart } from "../../../sim/images/uart.js";
import { ymodemPackets } from "../../../sim/images/ymodem.js";
import { createBuses } from "../../../sim/parts/buses.js";
import { modelNamed } from "../../../sim/parts/index.js";
import { createRandom } from "../../../sim/random.js";
import { restingSensors } from "../../../sim/sensors.js";

describe("the flash chip", () => {
  function flashChip(contents, seed = 1) {
    const state = { time: 0, writes: [] };
    const uniqueId = Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8);
    const onWrite = (write) => state.writes.push(write);
    const chip = createFlashChip({ contents, uniqueId, random: createRandom(seed), now: () => state.time, onWrite });
    function command(...bytes) {
      const answer = bytes.map(chip.transfer);
      chip.deselect();
      return answer;
    }
    return Object.assign(state, { chip, command });
  }

  test("only clears bits, only when enabled, wraps within a page, and is busy meanwhile", () => {
    const flash = flashChip(Uint8Array.of(0x0f));
    flash.command(0x02, 0, 0, 0, 0);
    flash.command(0x06);
    flash.command(0x02, 0, 0, 255, 0xaa, 0x3c);
    expect(flash.command(0x05, 0)[1] & 1).toBe(1);
    flash.time = 1;
    expect(flash.command(0x05, 0)[1]).toBe(0);
    expect([flash.command(0x03, 0, 0, 255, 0, 0).slice(4), flash.chip.bytes[0]]).toEqual([[0xaa, 0xff], 0x0c]);
    expect(flash.writes).toEqual([{ kind: "program", offset: 0, changed: 2 }]);
    expect(flash.command(0x4b, ...Array(12).fill(0)).slice(5)).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  });

  test("a cut leaves each bit old or new, and tears no write that had ended", () => {
    const page = fc.uint8Array({ minLength: 256, maxLength: 256 });
    let torn = 0;
    fc.assert(
      fc.property(page, page, fc.boolean(), fc.boolean(), fc.nat(), (old, data, erases, waits, seed) => {
        const flash = flashChip(old, seed);
        flash.command(0x06);
        flash.command(...(erases ? [0x20, 0, 0, 0] : [0x02, 0, 0, 0, ...data]));
        if (waits) flash.time = 45;
        flash.chip.powerOff();
        const whole = old.map((byte, at) => (erases ? 255 : byte & data[at]));
        const left = flash.chip.bytes.subarray(0, 256);
        if (Buffer.compare(left, whole) && Buffer.compare(left, old)) torn++;
        return left.every((byte, at) => !((byte ^ whole[at]) & (waits ? 255 : byte ^ old[at])));
      }),
      { numRuns: 40 },
    );
    expect(torn).toBeGreaterThan(5);
  });
});

describe("the UART", () => {
  const [DATA, FLAGS] = [0x40034000, 0x40034018];

  /** At 115,200 baud, with the divisors of the datasheet's own example. */
  function uart(wire = { overruns: 0 }, lineControl = 0x70) {
    const { rp2040: chip, clock } = new Simulator();
    const heard = [];
    const send = connectUart(chip, wire, (byte) => heard.push(byte));
    for (const [offset, value] of [
      [0x24, 67],
      [0x28, 52],
      [0x2c, lineControl],
      [0x30, 0x301],
    ]) {
      chip.writeUint32(DATA + offset, value);
    }
    function drain() {
      const entries = [];
      while (!(chip.readUint32(FLAGS) & 0x10)) entries.push(chip.readUint32(DATA));
      return entries;
    }
    return { chip, wire, heard, send, drain, wait: (bytes) => clock.tick(((bytes + 0.5) * 1e10) / 115200) };
  }
  const counting = (length) => Array.from({ length }, (_, at) => at);

  test("takes a byte's time over each byte, both ways", () => {
    const { chip, heard, send, drain, wait } = uart();
    send(Uint8Array.from(counting(20)));
    for (const byte of counting(20)) chip.writeUint32(DATA, byte);
    wait(10);
    expect([drain(), heard]).toEqual([counting(10), counting(10)]);
  });

  test.for([
    [32, 0x70],
    [1, 0x60],
  ])("holds %i unread, loses the rest, and flags the next", ([depth, lineControl]) => {
    const { wire, send, drain, wait } = uart(undefined, lineControl);
    send(Uint8Array.from(counting(41)));
    wait(40);
    expect([drain(), wire.overruns]).toEqual([counting(depth), 40 - depth]);
    wait(1);
    expect(drain()).toEqual([0x800 | 40]);
  });

  test("hears only framing errors from a host at another speed", () => {
    const { send, drain, wait } = uart({ overruns: 0, baud: 57600 });
    send(Uint8Array.of(65, 66));
    wait(4);
    expect(drain()).toEqual([0x100, 0x100]);
  });
});

test("I2C reads a BME280's id, and gets a NACK where nothing is attached", () => {
  const { rp2040: chip, clock } = new Simulator();
  const notes = [];
  const bench = { sensors: restingSensors(""), now: () => 0, pinName: String, note: (text) => notes.push(text) };
  connectBuses(chip, createBuses([modelNamed("bme280", 0)], bench));
  const I2C0 = 0x40044000;
  function readId(address) {
    // The target, enable, the register, and a read with a restart before it and a stop after.
    for (const [offset, value] of [
      [0x04, address],
      [0x6c, 1],
      [0x10, 0xd0],
      [0x10, 0x700],
    ]) {
      chip.writeUint32(I2C0 + offset, value);
    }
    clock.tick(1e6);
    return { id: chip.readUint32(I2C0 + 0x10) & 255, refused: chip.readUint32(I2C0 + 0x80) & 1 };
  }
  expect(readId(0x76)).toEqual({ id: 0x60, refused: 0 });
  expect([readId(0x77).refused, notes]).toEqual([1, ["nothing is attached at I2C address 0x77"]]);
});

test("an input follows its pull resistor, unless it is held", () => {
  const { rp2040: chip } = new Simulator();
  const outside = new Map();
  const refresh = connectPins(chip, outside, restingSensors(""));
  const gp22 = () => (chip.readUint32(0xd0000004) >> 22) & 1;
  chip.writeUint32(0x4001c004 + 4 * 22, 0x48);
  expect(gp22()).toBe(1);
  outside.set(22, 0);
  refresh(22);
  expect(gp22()).toBe(0);
});

describe("a Pico with a few instructions for firmware", () => {
  function run(opcodes, seed) {
    const pico = createPico({ flash: new Uint8Array(Uint16Array.from(opcodes).buffer), seed });
    pico.powerOn();
    pico.clock.advance(5);
    return pico;
  }

  test.for([
    ["movs r0, #1; ldr r0, [r0]", [0x2001, 0x6800], "an unaligned access to 0x1"],
    ["udf", [0xde00], "a breakpoint or panic"],
    ["erased flash", [], "an undefined instruction"],
  ])("locks up at %s", ([, opcodes, cause]) => expect(run(opcodes).crash).toContain(cause));

  test("has RAM that is random by the seed", () => {
    // It loads from the odd address that RAM happens to hold: pop {r0} lower down; orrs r0, #1; ldr r0, [r0].
    const crashWith = (seed) => run([0xb081, 0xbc01, 0x2101, 0x4308, 0x6800], seed).crash;
    expect(crashWith(1)).toBe(crashWith(1));
    expect(crashWith(1)).not.toBe(crashWith(2));
  });

  test("cannot store into flash", () => {
    // mov r0, pc; strh r1, [r0]; wfi
    expect([...run([0x4678, 0x8001, 0xbf30]).flash.subarray(4, 6)]).toEqual([0x30, 0xbf]);
  });
});

test("YMODEM's check is CRC-16/XMODEM, which is 0x31c3 for 123456789", () => {
  // Zeros in front leave this CRC as it is.
  const [, data] = ymodemPackets("a", Buffer.concat([Buffer.alloc(1015), Buffer.from("123456789")]));
  expect([...data.subarray(0, 3), ...data.subarray(-2)]).toEqual([2, 1, 254, 0x31, 0xc3]);
});
