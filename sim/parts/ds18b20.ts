// Maxim's DS18B20 on 1-Wire, with a supply of its own.
import { oneWireCrc } from "./crc.js";
import type { Exchange, Model } from "./model.js";

const [CONVERT, WRITE, READ, COPY, RECALL] = [0x44, 0x4e, 0xbe, 0x48, 0xb8];
/** In sixteenths of a degree: the 85 °C that it holds until its first conversion ends. */
const AT_POWER_ON = 0x550;
const LONGEST_CONVERSION = 750;

/** `serial` tells several on one bus apart. */
export function ds18b20(serial: number, pin?: string): Model {
  /** The high and low alarms, and the resolution. */
  const eeprom = Int8Array.of(75, 70, 0x7f);

  return ({ sensors, now }) => {
    const settings = eeprom.slice();
    let reading = AT_POWER_ON;
    let alarmed = false;
    let conversion: { ready: number; reading: number } | undefined;

    function update(): void {
      if (!conversion || now() < conversion.ready) return;
      [reading, conversion] = [conversion.reading, undefined];
      alarmed = reading >> 4 >= settings[0] || reading >> 4 <= settings[1];
    }

    function convert(): void {
      const droppedBits = 3 - (settings[2] >> 5);
      const sixteenths = Math.round(Math.max(-55, Math.min(125, sensors.temperature)) * 16);
      conversion = { ready: now() + LONGEST_CONVERSION / 2 ** droppedBits, reading: sixteenths & (-1 << droppedBits) };
    }

    /** Obeys a function command, and gives what follows it. */
    function obey(command: number): Exchange {
      let at = 0;
      if (command === READ) {
        const scratchpad = Uint8Array.of(reading, reading >> 8, ...settings, 0xff, 0x0c, 0x10, 0);
        scratchpad[8] = oneWireCrc(scratchpad.subarray(0, 8));
        return () => scratchpad[at++];
      }
      if (command === WRITE) return (byte) => void (settings[at] = at++ === 2 ? (byte & 0x60) | 0x1f : byte);
      if (command === COPY) eeprom.set(settings);
      if (command === RECALL) settings.set(eeprom);
      if (command !== CONVERT) return () => undefined;
      convert();
      return () => (now() < conversion!.ready ? 0 : 0xff);
    }

    function select(): Exchange {
      let rest: Exchange | undefined;
      update();
      return (byte) => (rest ? rest(byte) : void (rest = obey(byte)));
    }

    const id = `28${Buffer.from([serial, serial >> 8, 0x53, 0x53, 0, 0]).toString("hex")}`;
    return { oneWire: { id, pin, select, alarmed: () => (update(), alarmed) } };
  };
}
