// Espruino's `NRF`. The simulated air holds no other device, so a scan hears nothing.
import type { Air } from "../hardware.js";
import { supplyVolts } from "./battery.js";
import { doingNothing, type Context, type Members } from "./context.js";
import { toBytes } from "./data.js";
import { clip } from "./utilities.js";

const LONGEST_ADVERT = 31;
const TX_POWERS = [-40, -20, -16, -12, -8, -4, 0, 3, 4];
/** Those with an nRF52840, whose later SoftDevice has more powers, and one least interval for every kind of advert. */
const NRF52840 = ["BANGLEJS2", "JOLTJS"];
const MORE_POWERS = [2, 5, 6, 7, 8];
/** Intervals are kept in units of this many milliseconds, and the limits are in those units. */
const UNIT = 0.625;
const [LEAST_UNITS, LEAST_UNCONNECTABLE, MOST_UNITS] = [0x20, 0xa0, 0x4000];
const SCAN_TIME = 2000;
/** The address of the simulated central, and the HCI code for a connection that it ends. */
const CENTRAL = "c0:53:53:00:00:fe random";
const USER_ENDED = 0x13;

export function radioObject(context: Context): Members {
  const { sandbox, hardware, events } = context;
  const { bluetooth } = hardware;
  const { air } = bluetooth;
  const change = (to: Partial<Air>): void => {
    Object.assign(air, to);
    bluetooth.onAir?.();
  };
  let asleep = false;
  let waiting: Buffer | undefined;

  const isLater = NRF52840.includes(hardware.profile.name);

  function setAdvertising(data: object, options: { connectable?: boolean; interval?: number } = {}): void {
    // Only a whole advert goes on the simulated air, and not one that Espruino would put together from services.
    const isRaw = "length" in data && [...(data as number[])].every((item) => typeof item === "number");
    const raw = isRaw ? toBytes(data) : undefined;
    if (raw && raw.length > LONGEST_ADVERT) throw new Error("ERR 0xc (DATA_SIZE)");
    bluetooth.connectable = options.connectable ?? bluetooth.connectable;
    const units = Math.floor((options.interval === undefined ? air.interval : Math.trunc(options.interval)) / UNIT);
    const interval = clip(units, LEAST_UNITS, MOST_UNITS) * UNIT;
    const refused = !isLater && !bluetooth.connectable && units < LEAST_UNCONNECTABLE;
    waiting = refused ? undefined : raw;
    change({ advert: raw, interval, on: !refused && !asleep, starts: air.starts + 1 });
    if (refused) throw new Error("ERR 0x7 (INVALID_PARAM)");
    if (raw && !asleep && !bluetooth.connected) bluetooth.broadcast(raw);
  }

  const NRF = {
    ...doingNothing("setScan setScanResponse setServices updateServices setConnectionInterval setRSSIHandler"),
    ...doingNothing("setSecurity setWhitelist eraseBonds nfcURL nfcStop"),
    setAdvertising: sandbox.whileAlive(setAdvertising),
    getAddress: () => hardware.address.toLowerCase(),
    getBattery: () => supplyVolts(context),
    getSecurityStatus: () => ({ connected: bluetooth.connected, advertising: !asleep && !bluetooth.connected }),
    disconnect: () => bluetooth.setConnected(false),
    restart(callback?: () => void): void {
      if (callback) sandbox.queue(callback);
    },
    setTxPower(power: number): void {
      if (![...TX_POWERS, ...(isLater ? MORE_POWERS : [])].includes(power)) throw new Error("ERR 0x7 (INVALID_PARAM)");
      change({ power });
    },
    sleep(): void {
      asleep = true;
      change({ on: false });
      bluetooth.setConnected(false);
    },
    wake(): void {
      if (asleep && waiting) bluetooth.broadcast(waiting);
      if (asleep) change({ on: true, starts: air.starts + 1 });
      asleep = false;
    },
    findDevices(callback: (devices: object[]) => void, options: number | { timeout?: number } = {}): void {
      const time = typeof options === "number" ? options : options.timeout;
      sandbox.after(time ?? SCAN_TIME, () => callback(sandbox.listOf([])));
    },
  };
  bluetooth.isAwake = (): boolean => !asleep;
  bluetooth.onConnection = (connected): void =>
    sandbox.interrupt(() =>
      connected ? events.fire(NRF, "connect", CENTRAL) : events.fire(NRF, "disconnect", USER_ENDED),
    );
  return NRF;
}
