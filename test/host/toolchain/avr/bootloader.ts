// One of Arduino's serial bootloaders on avr8js, behind a loopback port. Its time stands still while it waits for input.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { avrInstruction, AVRTimer, AVRUSART, CPU, timer1Config, usart0Config } from "avr8js";
import { onTestFinished } from "vitest";
import { CLOCK_HERTZ } from "../../../../sim/avr/chip.js";

const [SPM, SPMCSR, MCUSR, EXTERNAL_RESET, RAMPZ] = [0x95e8, 0x57, 0x54, 2, 0x5b];
const [FILL, ERASE, WRITE] = [1, 3, 5];
const QUIET_CYCLES = 50_000;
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

/** Each connection resets the chip, as opening a real board's port does. */
export async function serveBootloader(file, { flashBytes, ramStart, ramBytes }, pageBytes) {
  // Debian's build of Optiboot runs over its own version number and past the chip's end, so it is given room.
  const flash = new Uint8Array(flashBytes + pageBytes).fill(0xff);
  const start = load(file, flash);
  const board = { flash, start, baud: 0, port: "" };

  const server = createServer({ noDelay: true }, (socket) => {
    const cpu = new CPU(new Uint16Array(flash.buffer), ramStart + ramBytes - 0x100);
    const uart = new AVRUSART(cpu, usart0Config, CLOCK_HERTZ);
    const page = new Uint8Array(pageBytes);
    new AVRTimer(cpu, timer1Config);
    cpu.pc = start / 2;
    cpu.data[MCUSR] = EXTERNAL_RESET;
    const sent = [];
    let polls = 0;
    uart.onByteTransmit = (byte) => void (sent.push(byte), (polls = 0));
    cpu.readHooks[usart0Config.UCSRA] = (address) => (polls++, cpu.data[address]);

    /** Runs until the bootloader has looked at its UART many times over, and for longer than a byte takes. */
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

    settle(QUIET_CYCLES);
    board.baud = uart.baudRate;
    socket.on("error", () => undefined);
    socket.on("data", (bytes) => {
      for (const byte of bytes) {
        uart.writeByte(byte, true);
        settle(0);
      }
      settle(QUIET_CYCLES);
      socket.write(Buffer.from(sent.splice(0)));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  board.port = `net:127.0.0.1:${server.address().port}`;
  return board;
}
