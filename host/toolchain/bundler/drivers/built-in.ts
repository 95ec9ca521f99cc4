// The modules in each board's firmware, by Espruino's boards/*.py and Makefile, and Kaluma 1.2.1's target.cmake.
import type { BoardProfile } from "../../../../src/hal/profile.js";

const CORE = "Storage Flash heatshrink timer";
const NET = "net dgram http NetworkJS";

const BY_BOARD: Record<string, string> = {
  PUCKJS: "crypto neopixel",
  BANGLEJS: "tensorflow locale",
  BANGLEJS2: "crypto tensorflow locale Layout",
  PIXLJS: `${NET} crypto neopixel fs graphical_menu`,
  MDBT42Q: `${NET} crypto neopixel fs`,
  JOLTJS: "neopixel",
  RUUVITAG: `${NET} crypto neopixel`,
  MICROBIT2: "neopixel tensorflow",
  PICO_R1_3: `${NET} tls crypto neopixel fs`,
  ESPRUINOWIFI: `${NET} tls crypto neopixel fs tv WIZnet AT Wifi EspruinoWiFi`,
  ESP32: `${NET} tls crypto neopixel fs Wifi TelnetServer`,
  LINUX: `${NET} tls crypto fs tensorflow TelnetServer`,
};

const KALUMA = `adc at button events flash fs gpio graphics http i2c led net path pwm rp2 rtc sdcard spi storage stream
  uart url vfs_fat vfs_lfs wdt wifi`;

/** Built into some boards, and a file on Espruino's module site for the others. */
const ALSO_FILES = ["AT", "EspruinoWiFi", "graphical_menu", "Layout", "locale"];

export function builtInModules({ name, runtime }: Pick<BoardProfile, "name" | "runtime">): string[] {
  const modules = (runtime === "kaluma" ? KALUMA : `${CORE} ${BY_BOARD[name] ?? ""}`).trim().split(/\s+/);
  return name === "BANGLEJS" ? modules.filter((module) => module !== "timer") : modules;
}

/** Whether this is part of some Espruino firmware, and cannot be had as a file. */
export function isFirmwareModule(name: string): boolean {
  const all = [CORE, "CC3000 ESP8266", ...Object.values(BY_BOARD)].join(" ").split(" ");
  return all.includes(name) && !ALSO_FILES.includes(name);
}
