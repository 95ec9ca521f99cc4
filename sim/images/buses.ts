// The RP2040's I2C and SPI controllers, wired to the simulator's parts.
import { GPIOPinState, I2CMode, type RP2040, type RPI2C } from "rp2040js";
import type { Buses } from "../parts/buses.js";

/** A controller does not say how many bytes it will read, so a part is asked for this many at a time. */
const READ_AHEAD = 32;
/** With its acknowledgement. */
const BITS_A_BYTE = 9;

function connectI2c(chip: RP2040, port: RPI2C, buses: Buses): void {
  let address = 0;
  let written: number[] = [];
  let unread: number[] = [];
  let pending: () => void;
  const alarm = chip.clock.createAlarm(() => pending());

  function afterByte(task: () => void): void {
    pending = task;
    alarm.schedule((BITS_A_BYTE * (port.sclLowPeriod + port.sclHighPeriod) * 1e9) / chip.clkSys);
  }

  /** A part takes a write whole. False if it refuses. */
  function deliver(): boolean {
    const bytes = Uint8Array.from(written);
    written = [];
    return !bytes.length || buses.i2cWrite(address, bytes);
  }

  function fetch(): boolean {
    unread = [...(buses.i2cRead(address, READ_AHEAD) ?? [])];
    return unread.length > 0;
  }

  port.onConnect = (target, mode): void => {
    deliver();
    address = target;
    afterByte(() => port.completeConnect(mode === I2CMode.Read ? fetch() : buses.i2cPresent(address)));
  };
  port.onWriteByte = (byte): void => {
    written.push(byte);
    afterByte(() => port.completeWrite(!port["stop"] || deliver()));
  };
  port.onReadByte = (): void => {
    if (!unread.length) fetch();
    afterByte(() => port.completeRead(unread.shift() ?? 0xff));
  };
}

export function connectBuses(chip: RP2040, buses: Buses): void {
  for (const port of chip.i2c) connectI2c(chip, port, buses);
  for (const port of chip.spi) {
    port.onTransmit = (byte): void => port.completeTransmit(buses.spiExchange(Uint8Array.of(byte))[0]);
  }
  chip.gpio.forEach((pin, number) =>
    pin.addListener((state) => buses.onOutput(`${number}`, state !== GPIOPinState.Low)),
  );
}
