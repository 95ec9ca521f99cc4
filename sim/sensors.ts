export type Vector = { x: number; y: number; z: number };

/** What a board's sensors, and the parts attached to it, read. Tests may change these at any time. */
export interface Sensors {
  /** °C. */
  temperature: number;
  /** The battery's volts. */
  voltage: number;
  /** Per cent. */
  humidity: number;
  /** hPa. */
  pressure: number;
  /** From 0 to 1. */
  light: number;
  /** In g. */
  acceleration: Vector;
  /** In the magnetometer's own counts. */
  magnetic: Vector;
  steps: number;
  /** Beats a minute. */
  heartRate: number;
}

/** A room, and a board that lies still in it. The Bangles have a lithium-polymer battery, and the rest a coin cell. */
export function restingSensors(board: string): Sensors {
  return {
    temperature: 21.5,
    voltage: board.startsWith("BANGLEJS") ? 3.95 : 2.95,
    humidity: 45,
    pressure: 1013.25,
    light: 0.5,
    acceleration: { x: 0, y: 0, z: -1 },
    magnetic: { x: 200, y: 0, z: -400 },
    steps: 0,
    heartRate: 70,
  };
}
