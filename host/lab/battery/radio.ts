// The charge that a simulated board's radio uses.
import type { VirtualClock } from "../../../sim/clock.js";
import type { Bluetooth } from "../../../sim/hardware.js";
import { advertCharge, CONNECTED_FAST, CONNECTED_SLOW, MEAN_DELAY } from "./currents.js";

export interface RadioUse {
  charge: number;
  adverts: number;
  /** Milliseconds connected, and those of them at the fast interval. */
  connected: number;
  fast: number;
}

export interface RadioMeter {
  /** All use until now. */
  read(): RadioUse;
  /** Counts packets on a connection, either way. */
  activity(packets: number): void;
}

/**
 * Espruino's rule for a connection, in milliseconds. It slows down once it has been idle for the first of these. Each
 * packet takes the second off that time, and speeds it up again if less than the third was left.
 */
const [SLOW_AFTER, PACKET_TAKES, FAST_BELOW] = [30_000, 10_000, 500];

export function meterRadio(bluetooth: Bluetooth, clock: VirtualClock): RadioMeter {
  const use: RadioUse = { charge: 0, adverts: 0, connected: 0, fast: 0 };
  let air = { ...bluetooth.air };
  let since = clock.now;
  /** When the next advert goes out. */
  let due = 0;
  let idle = 0;
  let isFast = true;

  function advertise(): void {
    const period = air.interval + MEAN_DELAY;
    const count = Math.max(0, Math.ceil((clock.now - due) / period));
    due += count * period;
    if (!air.on || bluetooth.connected) return;
    use.adverts += count;
    use.charge += count * advertCharge(air.power, bluetooth.connectable, air.advert?.length);
  }

  function stayConnected(time: number): void {
    const fast = isFast ? Math.min(time, SLOW_AFTER - idle) : 0;
    idle = Math.min(SLOW_AFTER, idle + time);
    isFast &&= idle < SLOW_AFTER;
    use.connected += time;
    use.fast += fast;
    use.charge += fast * CONNECTED_FAST + (time - fast) * CONNECTED_SLOW;
  }

  function catchUp(): void {
    advertise();
    if (bluetooth.connected) stayConnected(clock.now - since);
    since = clock.now;
  }

  bluetooth.onAir = (): void => {
    catchUp();
    if (bluetooth.air.starts !== air.starts) due = clock.now;
    air = { ...bluetooth.air };
  };
  return {
    read: () => (catchUp(), { ...use }),
    activity(packets): void {
      catchUp();
      for (let packet = 0; packet < packets; packet++) {
        isFast ||= idle < FAST_BELOW;
        idle = Math.max(0, idle - PACKET_TAKES);
      }
    },
  };
}
