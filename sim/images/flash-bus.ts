// The RP2040's serial interface to its flash chip (datasheet, section 4.10), which rp2040js leaves unconnected.
import type { RP2040 } from "rp2040js";
import type { FlashChip } from "./flash-chip.js";
import { Registers } from "./registers.js";

const [SSI, XIP_CONTROL, QSPI_PINS] = [0x18000000, 0x14000000, 0x40018000];
const [ENABLE, TRANSMIT_LEVEL, RECEIVE_LEVEL, STATUS, DATA] = [0x08, 0x20, 0x24, 0x28, 0x60];
const [TRANSMIT_EMPTY, RECEIVE_WAITING] = [0b0110, 0b1000];
const [CACHE_STATUS, CACHE_READY] = [0x08, 0b11];
const [CHIP_SELECT_CONTROL, DRIVE_LOW] = [0x0c, 2];
const [READ_STATUS_2, QUAD_ENABLED] = [0x35, 2];
const INPUT_ENABLED = 0x40;

/** `idle` is told for how many milliseconds the firmware has nothing to do but ask if a write has ended. */
export function connectFlash(chip: RP2040, flash: FlashChip, idle: (milliseconds: number) => void): void {
  let received: number[] = [];
  let selected = false;

  function send(byte: number): number {
    // Only the second-stage loader leaves chip select to the interface. It asks whether quad mode is on.
    if (!selected) return byte === READ_STATUS_2 ? QUAD_ENABLED : 0;
    if (flash.busyFor()) idle(flash.busyFor());
    return flash.transfer(byte);
  }

  function select(control: number): void {
    const was = selected;
    selected = ((control >> 8) & 3) === DRIVE_LOW;
    if (was && !selected) flash.deselect();
  }

  new Registers(chip, SSI, {
    read: {
      [TRANSMIT_LEVEL]: () => 0,
      [RECEIVE_LEVEL]: () => received.length,
      [STATUS]: () => TRANSMIT_EMPTY | (received.length ? RECEIVE_WAITING : 0),
      [DATA]: () => received.shift() ?? 0,
    },
    write: { [ENABLE]: () => (received = []), [DATA]: (value) => received.push(send(value & 255)) },
  });
  new Registers(chip, QSPI_PINS, { write: { [CHIP_SELECT_CONTROL]: select } });
  new Registers(chip, XIP_CONTROL, { read: { [CACHE_STATUS]: () => CACHE_READY } });

  // The BOOTSEL button is on chip select, and is not pressed.
  chip.qspi[1].padValue |= INPUT_ENABLED;
  chip.qspi[1].setInputValue(true);
}
