import { advertise, radioAddress } from "../src/hal/espruino.js";
import type { Store } from "../src/hal/interfaces.js";
import { later } from "../src/hal/timers.js";
import { advertBuilder } from "../src/transport/bthome/advert.js";
import { createCounter } from "../src/transport/counter.js";
import { burstBuilder } from "../src/transport/dispersal/adverts.js";
import { SHARE_TAG, SHORTEST_DISPERSED } from "../src/transport/dispersal/format.js";
import { burstOf, createSchedule, type Burst } from "../src/transport/dispersal/schedule.js";
import { checkKnownAnswer } from "./self-test.js";
import { aes, ccmSeal, createSealer } from "./target/backend.js";

export interface DispersalOptions {
  /** How many of a message's shares may be lost: 0 to 240. By default as many as it needs, so half of those sent. */
  spare?: number;
}

/** What `dispersal` gives. Only `startBeacon` looks inside. */
export interface Dispersal {
  /** Stands in for the radio. Errors in adverts that go out later go to `report`. */
  radio_(report: (error: unknown) => void): DispersingRadio;
}

export interface DispersingRadio {
  advertise(item: Burst | Uint8Array): void;
  builder_(key: Uint8Array, info: number, store: Store, name?: string): (objects: number[]) => Burst;
}

function dispersingRadio(report: (error: unknown) => void, spare?: number): DispersingRadio {
  const schedule = createSchedule(advertise, later, (task) => {
    try {
      task();
    } catch (error) {
      report(error);
    }
  });
  return {
    advertise: schedule.add_,
    builder_(key, info, store, name): (objects: number[]) => Burst {
      // On some back ends this is other code than the sealer, which the beacon has checked.
      checkKnownAnswer(ccmSeal(aes(new Uint8Array(16)), new Uint8Array(13), new Uint8Array(1), 4));
      const cipher = aes(key);
      const address = radioAddress();
      const nextCounter = createCounter(store);
      const one = advertBuilder(createSealer(key), address, info, nextCounter, name);
      const many = burstBuilder((nonce, data) => ccmSeal(cipher, nonce, data, SHARE_TAG), address, nextCounter, spare);
      return (objects) => {
        schedule.checkRoom_();
        return objects.length < SHORTEST_DISPERSED ? burstOf(one(objects)) : many(objects);
      };
    },
  };
}

/**
 * Lets a beacon send up to 248 bytes of readings. Over 15, they go as several adverts, of which some may be lost.
 * `sensorseal listen` rebuilds them; Home Assistant's own BTHome integration does not see them.
 * @example startBeacon({ seconds: 60, read }, dispersal({ spare: 3 }));
 */
export function dispersal(options?: DispersalOptions): Dispersal {
  // Nothing here may throw: the beacon has not yet closed the board to connections.
  return { radio_: (report) => dispersingRadio(report, options ? options.spare : undefined) };
}
