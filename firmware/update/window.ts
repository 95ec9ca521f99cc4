// The short time in which a beacon takes a connection. Its readings go on, in adverts that are connectable meanwhile.
import {
  afterBoot,
  dropCentral,
  interceptAdverts,
  onButtonRelease,
  onCentral,
  type AdvertOptions,
} from "../../src/hal/espruino-update.js";
import { later } from "../../src/hal/timers.js";
import { FLAGS } from "../../src/transport/bthome/format.js";
import { join } from "../../src/transport/words.js";

/** In milliseconds. The window is counted in ticks. */
const TICK = 5000;
const WINDOW_TICKS = 12;
const STRANGER_TIME = 15_000;
const OPEN_INTERVAL = 375;
const LONG_PRESS_SECONDS = 3;

/** Opens it after the boot and each long press. Gives a function to call at each fresh request, which keeps it open. */
export function startWindow(onOpen: () => void): () => void {
  let ticksLeft = WINDOW_TICKS;
  /** Each of these tells a timer that it has been overtaken. */
  let openings = 0;
  let events = 0;
  let advert = join(FLAGS, []);
  let interval = 10_000;

  function advertise(): void {
    const open = ticksLeft > 0;
    radio(advert, {
      interval: open ? Math.min(interval, OPEN_INTERVAL) : interval,
      connectable: open,
      scannable: open,
    });
  }

  function countDown(opening: number): void {
    later(() => {
      if (opening != openings) return;
      if (--ticksLeft) return countDown(opening);
      advertise();
      dropCentral();
    }, TICK);
  }

  function open(): void {
    ticksLeft = WINDOW_TICKS;
    countDown(++openings);
    advertise();
    onOpen();
  }

  const radio = interceptAdverts((next: Uint8Array, how?: AdvertOptions) => {
    // A beacon builds its next advert in the same bytes.
    advert = next.buffer ? join(next, []) : next;
    interval = (how && how.interval) || interval;
    advertise();
  });
  onCentral(() => {
    const event = ++events;
    later(() => event == events && dropCentral(), STRANGER_TIME);
  });
  // An app may start by clearing every timer and watch.
  afterBoot(() => {
    onButtonRelease((seconds) => seconds >= LONG_PRESS_SECONDS && open());
    open();
  });
  return () => {
    events++;
    ticksLeft &&= WINDOW_TICKS;
  };
}
