import { BasePeripheral, type RP2040 } from "rp2040js";

/** What some of a peripheral's registers do, by offset. */
export interface Behaviour {
  read?: Record<number, () => number>;
  write?: Record<number, (value: number) => void>;
}

/** A peripheral whose other registers hold what was last written to them. */
export class Registers extends BasePeripheral {
  readonly held = new Map<number, number>();

  /** Takes the place of rp2040js's peripheral at this address. */
  constructor(
    chip: RP2040,
    address: number,
    private readonly behaviour: Behaviour,
  ) {
    super(chip, `0x${address.toString(16)}`);
    chip.peripherals[address >>> 12] = this;
  }

  override readUint32(offset: number): number {
    return this.behaviour.read?.[offset]?.() ?? this.held.get(offset) ?? 0;
  }

  override writeUint32(offset: number, value: number): void {
    this.held.set(offset, value);
    this.behaviour.write?.[offset]?.(value);
  }
}
