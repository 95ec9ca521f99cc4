// The Arduino boards, with the figures of Arduino's boards.txt.
import type { BoardProfile } from "../../../src/hal/profile.js";

/** By avr-gcc's name: avrdude's name, and the bytes of RAM and of a flash page. */
export const CHIPS = {
  atmega328p: { part: "m328p", ram: 2048, page: 128 },
  atmega2560: { part: "m2560", ram: 8192, page: 256 },
  atmega32u4: { part: "m32u4", ram: 2560, page: 128 },
};

export type AvrChip = keyof typeof CHIPS;

export interface Arduino {
  name: string;
  title: string;
  chip: AvrChip;
  /** The bytes of flash that the bootloader leaves. */
  room: number;
  /** How avrdude talks to the bootloader. */
  programmer: string;
  baud: number;
  /** Whether the bootloader is called up by opening and closing the port at 1200 baud. */
  touch?: true;
  /** What to try if avrdude gets no answer. */
  advice?: string;
}

const OPTIBOOT = { chip: "atmega328p", programmer: "arduino", baud: 115200 } as const;

export const ARDUINOS: Arduino[] = [
  { ...OPTIBOOT, name: "ATMEGA328P", title: "Arduino Uno", room: 32256 },
  {
    ...OPTIBOOT,
    name: "NANO",
    title: "Arduino Nano",
    room: 30720,
    advice: "Older Nanos and many copies have the old bootloader: for those, change -b to 57600.",
  },
  {
    ...OPTIBOOT,
    name: "NANO_OLD",
    title: "Arduino Nano with the old bootloader",
    room: 30720,
    baud: 57600,
    advice: "It may have the new bootloader: then change -b to 115200.",
  },
  {
    name: "MEGA2560",
    title: "Arduino Mega 2560",
    chip: "atmega2560",
    room: 253952,
    programmer: "wiring",
    baud: 115200,
  },
  {
    name: "LEONARDO",
    title: "Arduino Leonardo",
    chip: "atmega32u4",
    room: 28672,
    programmer: "avr109",
    baud: 57600,
    touch: true,
    advice: "Press the reset button, and within 8 seconds give avrdude the port that appears.",
  },
];

export const ARDUINO_ALIASES = {
  UNO: "ATMEGA328P",
  MEGA: "MEGA2560",
  ATMEGA2560: "MEGA2560",
  ATMEGA32U4: "LEONARDO",
};

export function arduinoOf({ name }: BoardProfile): Arduino {
  const found = ARDUINOS.find((arduino) => arduino.name === name);
  if (!found) throw new Error(`${name} is not an Arduino board`);
  return found;
}
