// Bosch's BME280, on I2C or four-wire SPI. Its IIR filter and its noise are not modelled.
import type { Sensors } from "../sensors.js";
import type { Exchange, Model } from "./model.js";

type Air = Pick<Sensors, "temperature" | "pressure" | "humidity">;

const [ID, RESET, CTRL_HUM, STATUS, CTRL_MEAS, CONFIG, DATA] = [0xd0, 0xe0, 0xf2, 0xf3, 0xf4, 0xf5, 0xf7];
const [SLEEP, NORMAL] = [0, 3];
const MEASURING = 8;
const STANDBY = [0.5, 62.5, 125, 250, 500, 1000, 10, 20];
/** What pressure, temperature and humidity read before a measurement, or when it skips them. */
const SKIPPED = [0x80000, 0x80000, 0x8000];

/** dig_T and dig_P are those of Bosch's worked example for the BMP280, and dig_H is typical of real parts. */
const [T1, T2, T3] = [27504, 26435, -1000];
const [P1, P2, P3, P4, P5, P6, P7, P8, P9] = [36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000];
const [H1, H2, H3, H4, H5, H6] = [75, 362, 0, 313, 50, 30];

// The datasheet's compensation formulas. The model runs them backwards.
function fineTemperature(raw: number): number {
  const offset = raw / 16384 - T1 / 1024;
  return offset * T2 + (offset / 8) ** 2 * T3;
}

function pascals(raw: number, fine: number): number {
  const t = fine / 2 - 64000;
  const offset = ((t * t * P6) / 32768 + t * P5 * 2) / 4 + P4 * 65536;
  const gain = (1 + ((P3 * t * t) / 524288 + P2 * t) / 524288 / 32768) * P1;
  const p = ((1048576 - raw - offset / 4096) * 6250) / gain;
  return p + ((P9 * p * p) / 2 ** 31 + (p * P8) / 32768 + P7) / 16;
}

function percent(raw: number, fine: number): number {
  const t = fine - 76800;
  const h = (raw - H4 * 64 - (H5 / 16384) * t) * (H2 / 65536) * (1 + (H6 / 2 ** 26) * t * (1 + (H3 / 2 ** 26) * t));
  return h * (1 - (H1 * h) / 524288);
}

/** The reading of this many bits that a rising function takes nearest to `wanted`. */
function inverse(rising: (raw: number) => number, wanted: number, bits: number): number {
  let raw = 0;
  for (let bit = 2 ** (bits - 1); bit >= 1; bit /= 2) if (rising(raw + bit - 0.5) <= wanted) raw += bit;
  return raw;
}

function rawReadings({ temperature, pressure, humidity }: Air): number[] {
  const rawTemperature = inverse(fineTemperature, temperature * 5120, 20);
  const fine = fineTemperature(rawTemperature);
  const rawPressure = inverse((raw) => -pascals(raw, fine), -pressure * 100, 20);
  return [rawPressure, rawTemperature, inverse((raw) => percent(raw, fine), humidity, 16)];
}

function dataBytes([pressure, temperature, humidity]: number[]): number[] {
  return [...[pressure, temperature].flatMap((raw) => [raw >> 12, raw >> 4, raw << 4]), humidity >> 8, humidity];
}

/** All 256 registers: after a reset or, with `air`, after a measurement of it. */
export function bme280Registers(air?: Air): Uint8Array {
  const registers = new Uint8Array(256);
  const words = [T1, T2, T3, P1, P2, P3, P4, P5, P6, P7, P8, P9].flatMap((word) => [word, word >> 8]);
  registers.set([...words, 0, H1], 0x88);
  registers.set([H2, H2 >> 8, H3, H4 >> 4, (H5 << 4) | (H4 & 15), H5 >> 4, H6], 0xe1);
  registers.set(dataBytes(air ? rawReadings(air) : SKIPPED), DATA);
  registers[ID] = 0x60;
  return registers;
}

/** The datasheet's longest time for a measurement. An oversampling setting of n takes 2^(n-1) samples, up to 16. */
function measuringTime([pressure, temperature, humidity]: number[]): number {
  const time = (setting: number, extra: number): number => setting && 2.3 * 2 ** (Math.min(setting, 5) - 1) + extra;
  return 1.25 + time(temperature, 0) + time(pressure, 0.575) + time(humidity, 0.575);
}

export function bme280(address = 0x76, pin?: string): Model {
  return ({ sensors, now }) => {
    let registers = bme280Registers();
    let oversampling = [0, 0, 0];
    let started = 0;
    let measured = 0;
    let pointer = 0;

    /** Brings the data and the status up to the present. */
    function update(): void {
      const mode = registers[CTRL_MEAS] & 3;
      const time = measuringTime(oversampling);
      const period = mode === NORMAL ? time + STANDBY[registers[CONFIG] >> 5] : Infinity;
      const elapsed = now() - started;
      registers[STATUS] = mode !== SLEEP && elapsed % period < time ? MEASURING : 0;
      const done = mode === SLEEP || elapsed < time ? 0 : 1 + Math.floor((elapsed - time) / period);
      if (done <= measured) return;
      measured = done;
      // One sample gives 16 bits, and each doubling one more.
      const resolved = (raw: number, at: number): number => (at < 2 ? raw & (-16 >> (oversampling[at] - 1)) : raw);
      const readings = rawReadings(sensors).map((raw, at) => (oversampling[at] ? resolved(raw, at) : SKIPPED[at]));
      registers.set(dataBytes(readings), DATA);
      if (mode !== NORMAL) registers[CTRL_MEAS] &= ~3;
    }

    function store(register: number, value: number): void {
      update();
      if (register === RESET && value === 0xb6) registers = bme280Registers();
      if ([CTRL_HUM, CTRL_MEAS, CONFIG].includes(register)) registers[register] = value;
      if (register !== CTRL_MEAS) return;
      // A change to ctrl_hum takes effect only now.
      oversampling = [(value >> 2) & 7, value >> 5, registers[CTRL_HUM] & 7];
      [started, measured] = [now(), 0];
    }

    /** Bit 7 of a control byte asks for a read, which runs on. Writes come in pairs of register and value. */
    function select(): Exchange {
      let control: number | undefined;
      update();
      return (byte) => {
        if (control === undefined) [control, pointer] = [byte, byte | 0x80];
        else if (control & 0x80) return registers[pointer++ & 255];
        else {
          store(pointer, byte);
          control = undefined;
        }
        return undefined;
      };
    }

    const i2c = {
      address,
      write(bytes: Uint8Array): void {
        for (let at = 0; at < bytes.length; at += 2) {
          pointer = bytes[at];
          if (at + 1 < bytes.length) store(pointer, bytes[at + 1]);
        }
      },
      read(count: number): number[] {
        update();
        return Array.from({ length: count }, () => registers[pointer++ & 255]);
      },
    };
    // Wired to a chip select, it is on SPI alone.
    return { spi: { pin, select }, ...(pin === undefined && { i2c }) };
  };
}
