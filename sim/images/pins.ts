// A Pico's pins and analog inputs. rp2040js has no pull resistors, and does not read an output back.
import { GPIOPinState, type RP2040 } from "rp2040js";
import type { Sensors } from "../sensors.js";

const [FIRST_ANALOG, PINS, TEMPERATURE_CHANNEL] = [26, 30, 4];
const [FULL_SCALE, REFERENCE_VOLTS] = [4096, 3.3];
/** As on the simulator's own boards. */
const FLOATING_ANALOG = 0.5;

/** Levels from 0 to 1 that something outside holds pins at, by GPIO number. */
export type Levels = Map<number, number | undefined>;

/** The number of a pin named 15, "D15" or "GP15". */
export function pinNumber(pin: string | number): number {
  const number = Number(/^(?:D|GP)?(\d+)$/.exec(String(pin))?.[1]);
  if (!(number < PINS)) throw new Error(`a Pico has no pin ${pin}`);
  return number;
}

/** By the formula in section 4.9.5 of the RP2040 datasheet. */
function sensorLevel(celsius: number): number {
  return (0.706 - (celsius - 27) * 0.001721) / REFERENCE_VOLTS;
}

/** Gives a function to call with a pin whose outside level has changed. */
export function connectPins(chip: RP2040, outside: Levels, sensors: Sensors): (pin: number) => void {
  const high: boolean[] = [];

  function refresh(number: number): void {
    const pin = chip.gpio[number];
    const level = pin.outputEnable
      ? +pin.outputValue
      : (outside.get(number) ?? +(pin.value === GPIOPinState.InputPullUp));
    // Each call counts as an edge.
    if (level >= 0.5 !== (high[number] ?? false)) pin.setInputValue((high[number] = level >= 0.5));
  }

  chip.gpio.forEach((pin, number) => {
    pin.addListener(() => refresh(number));
    refresh(number);
  });

  const convert = chip.adc.onADCRead;
  chip.adc.onADCRead = (channel): void => {
    const level =
      channel === TEMPERATURE_CHANNEL
        ? sensorLevel(sensors.temperature)
        : (outside.get(FIRST_ANALOG + channel) ?? FLOATING_ANALOG);
    chip.adc.channelValues[channel] = Math.max(0, Math.min(FULL_SCALE - 1, Math.round(level * FULL_SCALE)));
    convert(channel);
  };
  return refresh;
}
