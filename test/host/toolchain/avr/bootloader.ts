// One of Arduino's serial bootloaders on avr8js, behind a loopback port. Its time stands still while it waits for input.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { avrInstruction, AVRTimer, AVRUSART, CPU, timer1Config, usart0Config } from "avr8js";
import { onTestFinished } from "vitest";
import { CLOCK_HERTZ } from "../../../../sim/avr/chip.js";

const [SPM, SPMCSR, MCUSR, EXTERNAL_RESET, RAMPZ] = [0x95e8, 0x57, 0x54, 2, 0x5b];
const [FILL, ERASE, WRITE] = [1, 3, 5];
const QUIET_CYCLES = 10_000;
const JUMP_TO_SELF = 0xcfff;

/** Gives the address at which the bootloader starts. Unlike our firmware, it may lie past 64 kB. */
function load(file, flash) {
  let [segment, start] = [0, Infinity];
  for (const line of readFileSync(file, "latin1").trim().split(/\s+/)) {
    const record = Buffer.from(line.slice(1), "hex");
    if (record[3] === 2) segment = record.readUInt16BE(4) * 16;
    if (record[3] !== 0) continue;
    const at = segment + record.readUInt16BE(1);
    if (flash[at] === 0xff) flash.set(record.subarray(4, -1), at);
    start = Math.min(start, at);
  }
  return start;
}

/** avr8js takes `spm` for a `nop`. */
function programSelf({ data, dataView, progBytes }, page) {
  const at = (data[RAMPZ] << 16) | dataView.getUint16(30, true);
  const cells = progBytes.subarray(at - (at % page.length)).subarray(0, page.length);
  if (data[SPMCSR] === FILL) page.set(data.subarray(0, 2), at % page.length);
  if (data[SPMCSR] === ERASE) cells.fill(0xff);
  if (data[SPMCSR] === WRITE) page.forEach((byte, index) => (cells[index] &= byte));
  data[SPMCSR] = 0;
}

/** Resets the chip. `answer` gives what the bootloader says to these bytes. */
function boot(flash, start, { ramStart, ramBytes }, pageBytes) {
  const cpu = new CPU(new Uint16Array(flash.buffer), ramStart + ramBytes - 0x100);
  const uart = new AVRUSART(cpu, usart0Config, CLOCK_HERTZ);
  const page = new Uint8Array(pageBytes);
  const sent = [];
  let polls = 0;
  new AVRTimer(cpu, timer1Config);
  cpu.pc = start / 2;
  cpu.data[MCUSR] = EXTERNAL_RESET;
  uart.onByteTransmit = (byte) => void (sent.push(byte), (polls = 0));
  cpu.readHooks[usart0Config.UCSRA] = (address) => (polls++, cpu.data[address]);

  /** Runs until the bootloader has looked at its UART many times over, and then for these cycles more. */
  function settle(cycles) {
    polls = 0;
    for (let end = 0; (polls < 20 || cpu.cycles < end) && cpu.pc >= start / 2; cpu.tick()) {
      // At the end, it waits in a loop for the watchdog.
      if (cpu.progMem[cpu.pc] === JUMP_TO_SELF) return;
      if (polls < 20) end = cpu.cycles + cycles;
      if (cpu.progMem[cpu.pc] === SPM) programSelf(cpu, page);
      avrInstruction(cpu);
    }
  }

  function answer(bytes) {
    for (const byte of bytes) {
      uart.writeByte(byte, true);
      settle(0);
    }
    settle(QUIET_CYCLES);
    return Buffer.from(sent.splice(0));
  }

  answer([]);
  return { answer, baud: uart.baudRate };
}

/** `reset()` readies it for a connection, and gives the speed to which it set its UART. */
export async function serveBootloader(file, model, pageBytes) {
  // Debian's build of Optiboot runs over its own version number and past the chip's end, so it is given room.
  const flash = new Uint8Array(model.flashBytes + pageBytes).fill(0xff);
  const start = load(file, flash);
  let chip;
  const server = createServer({ noDelay: true }, (socket) => {
    // avrdude first sends two of these, and ignores what comes soon after. A late answer would put it out of step.
    let unheard = "0 0 ";
    socket.on("error", () => undefined);
    socket.on("data", (bytes) => {
      const first = bytes.findIndex((byte) => byte !== unheard.charCodeAt(0) || void (unheard = unheard.slice(1)));
      if (first < 0) return;
      unheard = "";
      socket.write(chip.answer(bytes.subarray(first)));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const reset = () => (chip = boot(flash, start, model, pageBytes)).baud;
  return { flash, start, reset, port: `net:127.0.0.1:${server.address().port}` };
}
