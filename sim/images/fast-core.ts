// The common ARMv6-M instructions, several times faster than rp2040js runs them and with its cycle counts. Whatever is
// rare, or touches more than plain memory, is left to rp2040js's own core. Cases are the opcode's bits, as in section
// A5.2 of the architecture manual, since only literal cases make a jump table.
import type { RP2040 } from "rp2040js";
import * as map from "./memory-map.js";

const { FLASH_START, FLASH_BYTES, RAM_START, ROM_BYTES } = map;
const [SP, LR, PC] = [13, 14, 15];

/** In place of an instruction's cycles: it has not run, and is for the stock core. */
const DECLINED = 0;
const [UNDEFINED_OPCODE, BLX_LR] = [0xde00, 0x47f0];

export class FastCore {
  private readonly core: RP2040["core"];
  private readonly registers: Int32Array;
  private readonly ram8: Uint8Array;
  private readonly ram16: Uint16Array;
  private readonly ram32: Int32Array;
  private readonly flash8: Uint8Array;
  private readonly flash16: Uint16Array;
  private readonly flash32: Int32Array;
  private readonly rom16: Uint16Array;
  /** The address after the instruction that is running. */
  private next = 0;
  /** N is the sign of `signed`, and Z is whether `result` is 0. C and V are 0 or 1. */
  private signed = 0;
  private result = 0;
  private carry = 0;
  private overflow = 0;

  constructor({ core, sram, flash, bootrom }: RP2040) {
    this.core = core;
    this.registers = new Int32Array(core.registers.buffer);
    [this.ram8, this.ram16, this.ram32] = [sram, new Uint16Array(sram.buffer), new Int32Array(sram.buffer)];
    [this.flash8, this.flash16, this.flash32] = [flash, new Uint16Array(flash.buffer), new Int32Array(flash.buffer)];
    this.rom16 = new Uint16Array(bootrom.buffer);
  }

  /** Runs until it has spent `budget` cycles, or the next instruction is for the stock core. Gives the cycles spent. */
  run(budget: number): number {
    const { core, registers } = this;
    this.signed = core.N ? -1 : 0;
    this.result = core.Z ? 0 : 1;
    this.carry = core.C ? 1 : 0;
    this.overflow = core.V ? 1 : 0;
    let spent = 0;
    let address = registers[PC] & ~1;
    while (spent < budget) {
      this.next = (address + 2) | 0;
      const cycles = this.execute(this.fetch(address));
      if (cycles === DECLINED) break;
      spent += cycles;
      address = this.next;
    }
    registers[PC] = address;
    core.N = this.signed < 0;
    core.Z = this.result === 0;
    core.C = this.carry === 1;
    core.V = this.overflow === 1;
    core.cycles += spent;
    return spent;
  }

  private fetch(address: number): number {
    if ((address - FLASH_START) >>> 0 < FLASH_BYTES) return this.flash16[(address - FLASH_START) >> 1];
    if ((address - RAM_START) >>> 0 < this.ram8.length) return this.ram16[(address - RAM_START) >> 1];
    return address >>> 0 < ROM_BYTES ? this.rom16[address >> 1] : UNDEFINED_OPCODE;
  }

  // prettier-ignore
  private execute(opcode: number): number {
    const { registers } = this;
    const low = opcode & 7;
    const high = (opcode >> 8) & 7;
    const source = registers[(opcode >> 3) & 7];
    const five = (opcode >> 6) & 31;
    const eight = opcode & 255;
    switch (opcode >> 11) {
      case 0b00000: registers[low] = this.shiftLeft(source, five); return 1; // LSLS #
      case 0b00001: registers[low] = this.shiftRight(source, five || 32, 0); return 1; // LSRS #
      case 0b00010: registers[low] = this.shiftRight(source, five || 32, source >> 31); return 1; // ASRS #
      case 0b00011: { // ADDS and SUBS, of a register or three bits
        const operand = opcode & 0x400 ? five & 7 : registers[five & 7];
        const subtracts = (opcode >> 9) & 1;
        registers[low] = this.add(source, operand ^ -subtracts, subtracts);
        return 1;
      }
      case 0b00100: registers[high] = this.signed = this.result = eight; return 1; // MOVS #
      case 0b00101: this.add(registers[high], ~eight, 1); return 1; // CMP #
      case 0b00110: registers[high] = this.add(registers[high], eight, 0); return 1; // ADDS #
      case 0b00111: registers[high] = this.add(registers[high], ~eight, 1); return 1; // SUBS #
      case 0b01000: return opcode & 0x400 ? this.anyRegister(opcode) : this.dataProcessing(five & 15, low, source);
      case 0b01001: return this.loadWord(high, ((this.next + 2) & ~3) + 4 * eight); // LDR from a literal pool
      case 0b01010:
      case 0b01011: return this.transfer((opcode >> 9) & 7, low, (source + registers[five & 7]) | 0);
      case 0b01100: return this.storeWord(low, (source + 4 * five) | 0);
      case 0b01101: return this.loadWord(low, (source + 4 * five) | 0);
      case 0b01110: return this.storeByte(low, (source + five) | 0);
      case 0b01111: return this.loadByte(low, (source + five) | 0, 0);
      case 0b10000: return this.storeHalf(low, (source + 2 * five) | 0);
      case 0b10001: return this.loadHalf(low, (source + 2 * five) | 0, 0);
      case 0b10010: return this.storeWord(high, (registers[SP] + 4 * eight) | 0);
      case 0b10011: return this.loadWord(high, (registers[SP] + 4 * eight) | 0);
      case 0b10100: registers[high] = ((this.next + 2) & ~3) + 4 * eight; return 1; // ADR
      case 0b10101: registers[high] = registers[SP] + 4 * eight; return 1; // ADD to SP's value
      case 0b10110:
      case 0b10111: return this.miscellaneous(opcode, low, source);
      case 0b11000: return this.storeMultiple(high, eight);
      case 0b11001: return this.loadMultiple(high, eight);
      case 0b11010:
      case 0b11011: return this.branchIf(opcode);
      case 0b11100: this.next += 2 + ((opcode << 21) >> 20); return 2; // B
      case 0b11110: return this.branchWithLink(opcode);
      default: return DECLINED;
    }
  }

  /** Subtraction adds the complement and a carry. */
  private add(left: number, right: number, carry: number): number {
    const sum = (left + right + carry) | 0;
    this.carry = ((left & right) | ((left | right) & ~sum)) >>> 31;
    this.overflow = ((left ^ sum) & (right ^ sum)) >>> 31;
    return (this.signed = this.result = sum);
  }

  /** By 0 to 31 places. */
  private shiftLeft(value: number, places: number): number {
    if (places) this.carry = (value >> (32 - places)) & 1;
    return (this.signed = this.result = value << places);
  }

  /** By 1 to 32 places. `fill` is 0 or -1. */
  private shiftRight(value: number, places: number, fill: number): number {
    this.carry = (value >> (places - 1)) & 1;
    return (this.signed = this.result = ((value >>> (places - 1)) >>> 1) | (fill << (32 - places)));
  }

  // prettier-ignore
  private dataProcessing(operation: number, target: number, right: number): number {
    const left = this.registers[target];
    const places = right & 255;
    if (operation >= 2 && operation <= 4 && (places === 0 || places > 31)) return DECLINED;
    let value: number;
    switch (operation) {
      case 0: value = left & right; break; // ANDS
      case 1: value = left ^ right; break; // EORS
      case 2: value = this.shiftLeft(left, places); break; // LSLS
      case 3: value = this.shiftRight(left, places, 0); break; // LSRS
      case 4: value = this.shiftRight(left, places, left >> 31); break; // ASRS
      case 5: value = this.add(left, right, this.carry); break; // ADCS
      case 6: value = this.add(left, ~right, this.carry); break; // SBCS
      case 7: // RORS
        value = (left >>> places) | (left << -places);
        if (places) this.carry = value >>> 31;
        break;
      case 8: this.signed = this.result = left & right; return 1; // TST
      case 9: value = this.add(0, ~right, 1); break; // NEGS
      case 10: this.add(left, ~right, 1); return 1; // CMP
      case 11: this.add(left, right, 0); return 1; // CMN
      case 12: value = left | right; break; // ORRS
      case 13: value = Math.imul(left, right); break; // MULS
      case 14: value = left & ~right; break; // BICS
      default: value = ~right; // MVNS
    }
    this.registers[target] = this.signed = this.result = value;
    return 1;
  }

  /** ADD, CMP, MOV, BX and BLX, which reach the high registers too. */
  private anyRegister(opcode: number): number {
    const { registers } = this;
    const operation = (opcode >> 8) & 3;
    const target = (opcode & 7) | ((opcode >> 4) & 8);
    const source = (opcode >> 3) & 15;
    const value = registers[source];
    if (source === PC) return DECLINED;
    if (operation === 3 || (operation === 2 && target === PC)) {
      // A negative address is a return from an exception.
      if (value < 0 || (operation === 3 && (opcode & 7 || opcode === BLX_LR))) return DECLINED;
      if (operation === 3 && opcode & 0x80) registers[LR] = this.next | 1;
      this.next = value & ~1;
      return 2;
    }
    if (target === PC || target === SP) return DECLINED;
    if (operation === 1) this.add(registers[target], ~value, 1);
    else registers[target] = operation ? value : registers[target] + value;
    return 1;
  }

  // prettier-ignore
  private miscellaneous(opcode: number, target: number, source: number): number {
    const { registers } = this;
    switch ((opcode >> 8) & 15) {
      case 0b0000: registers[SP] += (opcode & 128 ? -4 : 4) * (opcode & 127); return 1; // ADD and SUB on SP
      case 0b0010: { // SXTH, SXTB, UXTH and UXTB
        const spare = opcode & 0x40 ? 24 : 16;
        registers[target] = opcode & 0x80 ? (source << spare) >>> spare : (source << spare) >> spare;
        return 1;
      }
      case 0b0100:
      case 0b0101: return this.push(opcode & 255, opcode & 256);
      case 0b1100:
      case 0b1101: return this.pop(opcode & 255, opcode & 256);
      default: return DECLINED;
    }
  }

  // prettier-ignore
  private holds(condition: number): boolean {
    switch (condition) {
      case 0: return this.result === 0; // EQ
      case 1: return this.carry === 1; // CS
      case 2: return this.signed < 0; // MI
      case 3: return this.overflow === 1; // VS
      case 4: return this.carry === 1 && this.result !== 0; // HI
      case 5: return this.signed >>> 31 === this.overflow; // GE
      default: return this.signed >>> 31 === this.overflow && this.result !== 0; // GT
    }
  }

  private branchIf(opcode: number): number {
    const condition = (opcode >> 9) & 7;
    if (condition === 7) return DECLINED;
    if (this.holds(condition) === ((opcode & 0x100) !== 0)) return 1;
    this.next += 2 + ((opcode << 24) >> 23);
    return 2;
  }

  /** Within 4 MB, which is all that firmware in 2 MB of flash needs. */
  private branchWithLink(first: number): number {
    const second = this.fetch(this.next);
    if (second >> 11 !== 0b11111) return DECLINED;
    this.registers[LR] = (this.next + 2) | 1;
    this.next += 2 + (((first << 21) >> 9) | ((second & 0x7ff) << 1));
    return 3;
  }

  /** A load or store at the sum of two registers. */
  // prettier-ignore
  private transfer(operation: number, register: number, address: number): number {
    switch (operation) {
      case 0: return this.storeWord(register, address);
      case 1: return this.storeHalf(register, address);
      case 2: return this.storeByte(register, address);
      case 3: return this.loadByte(register, address, 24);
      case 4: return this.loadWord(register, address);
      case 5: return this.loadHalf(register, address, 0);
      case 6: return this.loadByte(register, address, 0);
      default: return this.loadHalf(register, address, 16);
    }
  }

  private inRam(address: number): boolean {
    return (address - RAM_START) >>> 0 < this.ram8.length;
  }

  private inFlash(address: number): boolean {
    return (address - FLASH_START) >>> 0 < FLASH_BYTES;
  }

  private loadWord(register: number, address: number): number {
    if (address & 3) return DECLINED;
    if (this.inRam(address)) this.registers[register] = this.ram32[(address - RAM_START) >> 2];
    else if (this.inFlash(address)) this.registers[register] = this.flash32[(address - FLASH_START) >> 2];
    else return DECLINED;
    return 2;
  }

  /** `extension` is the number of high bits that take the sign. */
  private loadHalf(register: number, address: number, extension: number): number {
    if (address & 1) return DECLINED;
    let value: number;
    if (this.inRam(address)) value = this.ram16[(address - RAM_START) >> 1];
    else if (this.inFlash(address)) value = this.flash16[(address - FLASH_START) >> 1];
    else return DECLINED;
    this.registers[register] = (value << extension) >> extension;
    return 2;
  }

  private loadByte(register: number, address: number, extension: number): number {
    let value: number;
    if (this.inRam(address)) value = this.ram8[address - RAM_START];
    else if (this.inFlash(address)) value = this.flash8[address - FLASH_START];
    else return DECLINED;
    this.registers[register] = (value << extension) >> extension;
    return 2;
  }

  private storeWord(register: number, address: number): number {
    if (address & 3 || !this.inRam(address)) return DECLINED;
    this.ram32[(address - RAM_START) >> 2] = this.registers[register];
    return 2;
  }

  private storeHalf(register: number, address: number): number {
    if (address & 1 || !this.inRam(address)) return DECLINED;
    this.ram16[(address - RAM_START) >> 1] = this.registers[register];
    return 2;
  }

  private storeByte(register: number, address: number): number {
    if (!this.inRam(address)) return DECLINED;
    this.ram8[address - RAM_START] = this.registers[register];
    return 2;
  }

  /** Whether this many words from an address are all in RAM. */
  private spansRam(address: number, words: number): boolean {
    return (address & 3) === 0 && this.inRam(address) && this.inRam((address + 4 * words - 1) | 0);
  }

  /** `list` has a bit for each low register. */
  private storeList(list: number, address: number): void {
    for (let word = (address - RAM_START) >> 2; list; list &= list - 1) {
      this.ram32[word++] = this.registers[31 - Math.clz32(list & -list)];
    }
  }

  private loadList(list: number, address: number): void {
    for (let word = (address - RAM_START) >> 2; list; list &= list - 1) {
      this.registers[31 - Math.clz32(list & -list)] = this.ram32[word++];
    }
  }

  private push(list: number, withLink: number): number {
    const count = BITS_SET[list];
    const words = withLink ? count + 1 : count;
    const address = (this.registers[SP] - 4 * words) | 0;
    if (!this.spansRam(address, words)) return DECLINED;
    this.storeList(withLink ? list | (1 << LR) : list, address);
    this.registers[SP] = address;
    return 1 + count;
  }

  private pop(list: number, returns: number): number {
    const count = BITS_SET[list];
    const words = returns ? count + 1 : count;
    const address = this.registers[SP];
    if (!this.spansRam(address, words)) return DECLINED;
    if (returns) {
      const target = this.ram32[((address - RAM_START) >> 2) + count];
      if (target < 0) return DECLINED;
      this.next = target & ~1;
    }
    this.loadList(list, address);
    this.registers[SP] = address + 4 * words;
    return returns ? 3 + count : 1 + count;
  }

  private storeMultiple(base: number, list: number): number {
    const address = this.registers[base];
    if (!this.spansRam(address, BITS_SET[list])) return DECLINED;
    this.storeList(list, address);
    if (!(list & (1 << base))) this.registers[base] += 4 * BITS_SET[list];
    return 1 + BITS_SET[list];
  }

  private loadMultiple(base: number, list: number): number {
    const address = this.registers[base];
    if (!this.spansRam(address, BITS_SET[list])) return DECLINED;
    this.loadList(list, address);
    if (!(list & (1 << base))) this.registers[base] += 4 * BITS_SET[list];
    return 1 + BITS_SET[list];
  }
}

const BITS_SET = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll("0", "").length);
