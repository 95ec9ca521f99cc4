// How each board is wired, by Espruino's boards/*.py.

export interface Wiring {
  /** In the order of their numbers. */
  pins: string[];
  /** Other names for pins, such as LED1. */
  devices: Record<string, string>;
  analog: string[];
  family: "nrf52" | "stm32" | "rp2040" | "esp32" | "linux";
  /** Whether the chip runs straight from the battery, and not from a 3.3 V regulator. */
  unregulated: boolean;
  /** The pin that a share of the battery's voltage reaches, and what it reads for each volt. */
  battery?: { pin: string; perVolt: number };
  screen?: [width: number, height: number];
}

/** "D0-2 A4" is D0, D1, D2 and A4. */
function expand(ranges: string): string[] {
  return [...ranges.matchAll(/([A-Z])(\d+)(?:-(\d+))?/g)].flatMap(([, port, first, last = first]) =>
    Array.from({ length: +last - +first + 1 }, (_, step) => port + (+first + step)),
  );
}

function wired(pins: string, devices: string, more: Partial<Wiring> = {}, analog = "D2-5 D28-31"): Wiring {
  const named = Object.fromEntries([...devices.matchAll(/(\w+)=(\w+)/g)].map(([, name, pin]) => [name, pin]));
  return { pins: expand(pins), devices: named, analog: expand(analog), family: "nrf52", unregulated: false, ...more };
}

const CELL = { unregulated: true };
const STM32 = wired("A0-15 B0-10 B12-15 C13-15 H0-1", "BTN1=C13 LED1=B2 LED2=B12", { family: "stm32" }, "A0-7 B0-1");

const WIRING: Record<string, Wiring> = {
  PUCKJS: wired("D0-31", "BTN1=D0 LED1=D5 LED2=D4 LED3=D3 FET=D26", CELL),
  BANGLEJS: wired("D0-31", "BTN1=D24 BTN2=D22 BTN3=D23 BTN4=D11 BTN5=D16 VIBRATE=D13", {
    battery: { pin: "D30", perVolt: 1 / 2 / 3.3 },
    screen: [240, 240],
  }),
  BANGLEJS2: wired("D0-47", "BTN1=D17 VIBRATE=D19", {
    battery: { pin: "D3", perVolt: 0.3144 / 4.2 },
    screen: [176, 176],
  }),
  PIXLJS: wired(
    "D0-13 A0-5 H0-9",
    "BTN1=H1 BTN2=H2 BTN3=H3 BTN4=H4 LED1=H0 SDA=A4 SCL=A5",
    { ...CELL, screen: [128, 64] },
    "A0-5 D3-4",
  ),
  MDBT42Q: wired("D0-31", "BTN1=D0 LED1=D1 LED2=D2", CELL),
  JOLTJS: wired("D0-47 H0-7", "BTN1=D0 LED1=D6 LED2=D8 LED3=D41", {}, "D2-5 D28-31 H0 H2 H4 H6"),
  RUUVITAG: wired("D0-31", "BTN1=D13 LED1=D17 LED2=D19", CELL),
  MICROBIT2: wired("D0-20 H0-8 V0", "BTN1=D5 BTN2=D11 LED1=V0", CELL, "D0-2 H4"),
  PICO_R1_3: STM32,
  ESPRUINOWIFI: STM32,
  RP2040_PICO: wired(
    "D0-29",
    "LED1=D25",
    { family: "rp2040", battery: { pin: "D29", perVolt: 1 / 3 / 3.3 } },
    "D26-29",
  ),
  ESP32: wired("D0-39", "BTN1=D0 LED1=D2", { family: "esp32" }, "D32-39"),
  LINUX: wired("D0-32", "", { family: "linux", ...CELL }, ""),
};

/** A profile of the caller's own is taken for a plain nRF52. */
export function wiringOf(board: string): Wiring {
  return WIRING[board] ?? WIRING.MDBT42Q;
}

export function isKnown(board: string): boolean {
  return board in WIRING;
}
