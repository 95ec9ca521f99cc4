import { fail } from "../src/base/fail.js";
import { advertising, setTxPower } from "../src/hal/espruino.js";
import { LONGEST_INTERVAL, SHORTEST_INTERVAL } from "../src/transport/bthome/radio.js";
import { SETS_INTERVAL, SETS_POWER, TX_POWERS } from "./target/beacon.js";

/** How a beacon trades its battery for being heard. `sensorseal sim --battery` shows what each choice costs. */
export interface Tuning {
  /** Milliseconds between repeats of an advert, from 100 to 10,240. By default 1,390, or 1,000 with `dispersal`. */
  interval?: number;
  /** In dBm: -40, -20, -16, -12, -8, -4, 0, 3 or 4, and 5 to 8 on an nRF52840. By default the board's own. */
  txPower?: number;
}

/** Espruino would silently clip or round a wrong value, so both are checked here. */
export function tune(options: Tuning): void {
  if (SETS_INTERVAL && options.interval !== undefined) {
    if (!(options.interval >= SHORTEST_INTERVAL && options.interval <= LONGEST_INTERVAL))
      fail("interval", "the time between adverts is from 100 to 10,240 milliseconds");
    advertising.interval = +options.interval;
  }
  if (SETS_POWER && options.txPower !== undefined) {
    if (TX_POWERS.indexOf(options.txPower) < 0) fail("tx-power", "the radio has no such transmit power");
    setTxPower(options.txPower);
  }
}
