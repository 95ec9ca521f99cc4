import { advertise, advertising } from "../src/hal/espruino.js";
import { later } from "../src/hal/timers.js";
import { joinObjects } from "../src/transport/bthome/encoders.js";
import { FLAGS } from "../src/transport/bthome/format.js";
import { burstBuilder } from "../src/transport/dispersal/adverts.js";
import { SHARE_TAG, SHORTEST_DISPERSED } from "../src/transport/dispersal/format.js";
import { burstOf, createSchedule, type Burst } from "../src/transport/dispersal/schedule.js";
import type { BuilderFor } from "./backends/plain-advert.js";
import { advertiseEvent, advertiseOrIdle, BURST, hasEvent } from "./events.js";
import type { Send } from "./sampling.js";
import { checkKnownAnswer } from "./self-test.js";
import { aes, ccmSeal } from "./target/backend.js";
import { SEALS_APART, SENDS_EVENTS, SETS_INTERVAL } from "./target/beacon.js";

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
  sender_(builder: BuilderFor, key: Uint8Array, address: Uint8Array, nextCounter: () => number): Send;
}

/** In milliseconds: the interval that the schedule's times allow for. */
const SHARE_INTERVAL = 1000;

/** The event whose turn it is, and how long the advert on air is to stay, if not for a share's time. */
let event: Uint8Array | undefined;
let dwell: number | false = false;

/** An event has its burst, and then leaves the air to whatever waits. */
function eventBurst(advert: Uint8Array): Burst {
  return { count_: 2, advert_: (index) => (index ? new Uint8Array(FLAGS) : (event = advert)) };
}

function advertiseInTurn(advert: Uint8Array): void {
  dwell = advert === event ? BURST : !advert[FLAGS.length] && 1;
  (advert === event ? advertiseEvent : advertiseOrIdle)(advert);
}

function afterDwell(task: () => void, usual: number): void {
  later(task, (SENDS_EVENTS && dwell) || (SETS_INTERVAL ? usual - SHARE_INTERVAL + advertising.interval : usual));
}

function dispersingRadio(report: (error: unknown) => void, spare?: number): DispersingRadio {
  const schedule = createSchedule(
    SENDS_EVENTS ? advertiseInTurn : advertise,
    SENDS_EVENTS || SETS_INTERVAL ? afterDwell : later,
    (task) => {
      try {
        task();
      } catch (error) {
        report(error);
      }
    },
  );
  advertising.interval = SHARE_INTERVAL;
  return {
    advertise: schedule.add_,
    sender_(builder, key, address, nextCounter): Send {
      // The beacon has checked the code that seals short messages.
      if (SEALS_APART) checkKnownAnswer(ccmSeal(aes(new Uint8Array(16)), new Uint8Array(13), new Uint8Array(1), 4));
      const cipher = aes(key);
      const one = builder(burstOf);
      const many = burstBuilder((nonce, data) => ccmSeal(cipher, nonce, data, SHARE_TAG), address, nextCounter, spare);
      return (objects) => {
        const bytes = joinObjects(objects);
        schedule.checkRoom_();
        if (bytes.length >= SHORTEST_DISPERSED) schedule.add_(many(bytes));
        else schedule.add_(SENDS_EVENTS && hasEvent(objects) ? eventBurst(one(objects).advert_(0)) : one(objects));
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
