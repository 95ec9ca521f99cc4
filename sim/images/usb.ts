// The computer at the other end of the USB cable, with a program that may have the board's serial port open.
import { USBCDC, type RP2040 } from "rp2040js";

const DTR_AND_RTS = 3;
/** Nanoseconds that a host leaves after a control request, and between its transfers of data. */
const [SETTLING, FRAME] = [20e6, 1e6];

export interface UsbHost {
  /** Opens or closes the port, which the board sees as DTR. */
  setOpen(open: boolean): void;
  /** The bytes wait until the board is there to take them. */
  write(bytes: Uint8Array): void;
}

export function connectUsb(chip: RP2040, onData: (bytes: Uint8Array) => void): UsbHost {
  const cdc = new USBCDC(chip.usbCtrl);
  const setLines: (lines: number) => void = cdc["cdcSetControlLineState"].bind(cdc);
  const waiting: number[] = [];
  let [wanted, open, due] = [false, false, true];

  function serveAfter(nanoseconds: number): void {
    due = true;
    alarm.schedule(nanoseconds);
  }

  function transfer(): void {
    const bytes = waiting.splice(0, cdc.txFIFO.size - cdc.txFIFO.itemCount);
    // Only `sendSerialByte` starts a packet, so it gets the last byte.
    bytes.forEach((byte, index) => (index < bytes.length - 1 ? cdc.txFIFO.push(byte) : cdc.sendSerialByte(byte)));
    if (waiting.length) serveAfter(FRAME);
  }

  const alarm = chip.clock.createAlarm(() => {
    due = false;
    if (open === wanted) return transfer();
    open = wanted;
    setLines(open ? DTR_AND_RTS : 0);
    serveAfter(SETTLING);
  });

  // rp2040js would open the port as soon as the board is enumerated.
  cdc["cdcSetControlLineState"] = (): void => setLines(0);
  cdc.onDeviceConnected = (): void => serveAfter(FRAME);
  cdc.onSerialData = onData;

  return {
    setOpen(value): void {
      wanted = value;
      if (!due) serveAfter(FRAME);
    },
    write(bytes): void {
      for (const byte of bytes) waiting.push(byte);
      if (!due) serveAfter(FRAME);
    },
  };
}
