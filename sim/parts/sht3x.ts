// Sensirion's SHT30, SHT31 and SHT35, on I2C. Alerts are not modelled, and the heater warms nothing.
import { sensirionCrc } from "./crc.js";
import type { Model } from "./model.js";

/** The longest measurement, in milliseconds, at high, medium and low repeatability. */
const DURATIONS = [15, 6, 4];
/** Each list of commands is in that order. */
const STRETCHED = [0x2c06, 0x2c0d, 0x2c10];
const UNSTRETCHED = [0x2400, 0x240b, 0x2416];
const PERIODIC: [period: number, commands: number[]][] = [
  [2000, [0x2032, 0x2024, 0x202f]],
  [1000, [0x2130, 0x2126, 0x212d]],
  [500, [0x2236, 0x2220, 0x222b]],
  [250, [0x2334, 0x2322, 0x2329]],
  [250, [0x2b32]],
  [100, [0x2737, 0x2721, 0x272a]],
];
const [FETCH, BREAK, RESET, HEATER_ON, HEATER_OFF] = [0xe000, 0x3093, 0x30a2, 0x306d, 0x3066];
const [READ_STATUS, CLEAR_STATUS] = [0xf32d, 0x3041];
const [ALERT, HEATER, WAS_RESET, BAD_COMMAND] = [0x8000, 0x2000, 0x10, 2];

function withCrcs(...words: number[]): number[] {
  return words.flatMap((word) => [word >> 8, word & 255, sensirionCrc([word >> 8, word & 255])]);
}

function ticks(fraction: number): number {
  return Math.round(Math.max(0, Math.min(1, fraction)) * 65535);
}

export function sht3x(address = 0x44): Model {
  return ({ sensors, now, stretch }) => {
    let status = ALERT | WAS_RESET;
    /** What the next read gives. */
    let answer: number[] | undefined;
    let single: { ready: number; stretches: boolean } | undefined;
    let periodic: { ready: number; period: number } | undefined;

    const measure = (): number[] => withCrcs(ticks((sensors.temperature + 45) / 175), ticks(sensors.humidity / 100));

    function startMeasuring(command: number): boolean {
      const [period, commands] = PERIODIC.find(([, listed]) => listed.includes(command)) ?? [];
      const list = commands ?? [STRETCHED, UNSTRETCHED].find((listed) => listed.includes(command));
      if (!list || periodic) return false;
      const ready = now() + DURATIONS[list.indexOf(command)];
      if (period) periodic = { ready, period };
      else [single, answer] = [{ ready, stretches: list === STRETCHED }, measure()];
      return true;
    }

    function obey(command: number): boolean {
      if (command === READ_STATUS) answer = withCrcs(status);
      else if (command === CLEAR_STATUS) status &= HEATER;
      else if (command === HEATER_ON) status |= HEATER;
      else if (command === HEATER_OFF) status &= ~HEATER;
      else if (command === BREAK) periodic = undefined;
      else if (command === RESET) [status, periodic] = [ALERT | WAS_RESET, undefined];
      else if (command !== FETCH) return startMeasuring(command);
      else if (periodic && now() >= periodic.ready) {
        periodic.ready += (1 + Math.floor((now() - periodic.ready) / periodic.period)) * periodic.period;
        answer = measure();
      }
      return true;
    }

    function write(bytes: Uint8Array): boolean {
      if (single && now() < single.ready) return false;
      if (bytes.length < 2) return true;
      answer = single = undefined;
      const obeyed = obey((bytes[0] << 8) | bytes[1]);
      status = obeyed ? status & ~BAD_COMMAND : status | BAD_COMMAND;
      return obeyed;
    }

    function read(): number[] | undefined {
      if (single && now() < single.ready) {
        if (!single.stretches) return undefined;
        stretch(single.ready - now());
      }
      const given = answer;
      answer = single = undefined;
      return given;
    }

    return { i2c: { address, write, read } };
  };
}
