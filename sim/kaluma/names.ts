// The names that Kaluma 1.2.1 adds to JerryScript on a Pico. A test holds them to Kaluma's source and its image.

const LISTS = {
  global: `global HIGH LOW INPUT OUTPUT INPUT_PULLUP INPUT_PULLDOWN LOW_LEVEL HIGH_LEVEL RISING FALLING CHANGE pinMode
    digitalRead digitalWrite digitalToggle pulseRead pulseWrite setWatch clearWatch attachInterrupt detachInterrupt
    enableInterrupts disableInterrupts setTimeout setInterval clearTimeout clearInterval delay millis delayMicroseconds
    micros analogRead analogWrite tone noTone console process TextEncoder TextDecoder btoa atob SystemError print seed
    require storage board`,
  require: `events gpio led button pwm adc i2c spi uart graphics at storage wifi stream net http url rp2 rtc path flash fs
    vfs_lfs vfs_fat sdcard wdt`,
  console: "log error",
  process: "arch platform version memoryUsage binding builtin_modules getBuiltinModule stdin stdout",
  board: "name uid LED gpio led button pwm adc i2c spi uart",
  storage: "setItem getItem removeItem clear key length",
  fs: `Stats register unregister mkfs mount unmount chdir cwd close exists mkdir open read readdir readFile rename rmdir
    stat unlink write writeFile rm`,
};

export const NAMES = Object.fromEntries(Object.entries(LISTS).map(([owner, list]) => [owner, list.split(/\s+/)]));

/** Node has these, and that JerryScript does not. */
export const ABSENT = [
  "WebAssembly",
  "Intl",
  "Atomics",
  "SharedArrayBuffer",
  "FinalizationRegistry",
  "WeakRef",
  "AggregateError",
];
