// An event, such as a press, goes out in a short, fast burst, and then leaves the air: a receiver that restarted would
// take it for a new one. There is one radio, so there is one queue.
import { fail } from "../src/base/fail.js";
import { advertise, advertiseEvery } from "../src/hal/espruino.js";
import { later } from "../src/hal/timers.js";
import type { BthomeObject } from "../src/transport/bthome/encoders.js";
import { FLAGS } from "../src/transport/bthome/format.js";
import { BURST_INTERVAL, LONGEST_INTERVAL } from "../src/transport/bthome/radio.js";
import type { BuilderFor } from "./backends/plain-advert.js";
import type { Send } from "./sampling.js";

/** In milliseconds. */
export const BURST = 2400;

/** One event on air, and seven behind it. */
const MOST_QUEUED = 8;

const BUTTON = 0x3a;
const COMMAND = 0x3b;
const DIMMER = 0x3c;

const queue: Uint8Array[] = [];

/** Gives what goes on air after the last event, if anything does. */
let afterwards: (() => Uint8Array) | undefined;

/** A button or dimmer that says "none" only keeps its place. */
export function hasEvent(objects: BthomeObject[]): boolean {
  return ([] as BthomeObject[])
    .concat(objects)
    .some((object) => object && !isReading(object) && (object[1] || object[0] == COMMAND));
}

function isReading(object: BthomeObject): boolean {
  return !(object[0] >= BUTTON && object[0] <= DIMMER);
}

export function advertiseEvent(advert: Uint8Array): void {
  advertiseEvery(advert, BURST_INTERVAL);
}

/** An advert that holds only the flags says nothing, so it is repeated as seldom as can be. */
export function advertiseOrIdle(advert: Uint8Array): void {
  if (advert[FLAGS.length]) advertise(advert);
  else advertiseEvery(advert, LONGEST_INTERVAL);
}

/** For an advert that is not sealed, such as a fault's. Readings from before a fault do not come back. */
export function advertiseAfterEvents(advert: Uint8Array): void {
  afterwards = queue[0] && ((): Uint8Array => ((afterwards = undefined), advert));
  if (!afterwards) advertiseOrIdle(advert);
}

/** Ends the burst of the event that is on air now, unless an earlier timer has. */
function endBurstLater(report: (error: unknown) => void): void {
  const event = queue[0];
  later(() => {
    if (queue[0] !== event) return;
    queue.shift();
    try {
      if (!queue[0]) return advertiseOrIdle(afterwards ? afterwards() : new Uint8Array(FLAGS));
      endBurstLater(report);
      advertiseEvent(queue[0]);
    } catch (error) {
      report(error);
    }
  }, BURST);
}

/**
 * Gives a function that queues an event, or else advertises readings once no event is left. Readings that come back
 * after an event are sealed again, since a receiver refuses a counter that a later one has overtaken.
 */
export function eventSender(builder: BuilderFor, report: (error: unknown) => void): Send {
  const build = builder((advert) => advert);
  return (objects) => {
    const isEvent = hasEvent(objects);
    // The app may have cleared every timer.
    if (queue[0]) endBurstLater(report);
    if (isEvent && queue[MOST_QUEUED - 1]) fail("queue-full", "8 events are still waiting for their time on air");
    const advert = build(objects);
    const readings = objects.filter((object) => !isEvent || isReading(object));
    if (readings[0]) afterwards = (): Uint8Array => build(readings);
    if (isEvent && queue.push(new Uint8Array(advert)) == 1) {
      endBurstLater(report);
      advertiseEvent(queue[0]);
    }
    if (!queue[0]) advertise(advert);
  };
}
