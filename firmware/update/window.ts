// The short time in which a beacon takes a connection. Its readings go on, in adverts that are connectable meanwhile.
import {
  afterBoot,
  dropCentral,
  interceptAdverts,
  onButtonRelease,
  onCentral,
  secondsNow,
  type AdvertOptions,
} from "../../src/hal/espruino-update.js";
import { later } from "../../src/hal/timers.js";
import { FLAGS } from "../../src/transport/bthome/format.js";
import { join } from "../../src/transport/words.js";

/** In milliseconds. The window is counted in ticks. */
const TICK = 5000;
const WINDOW_TICKS = 12;
const LONGEST_SECONDS = 65;
const STRANGER_TIME = 15_000;
const OPEN_INTERVAL = 375;
const LONG_PRESS_SECONDS = 3;

/** Opens it after the boot and each long press. Gives a function to call at each fresh request, which keeps it open. */
export function startWindow(onOpen: () => void): () => void {
  let ticksLeft = WINDOW_TICKS;
  /** Each of these tells a timer that it has been overtaken. */
  let openings = 0;
  let events = 0;
  let advert = join(FLAGS);
  let interval = 10_000;
  let renewed = secondsNow();

  /** The clock closes it too, since an app may clear the timer that counts the ticks. */
  function isOpen(): boolean {
    return ticksLeft > 0 && secondsNow() < renewed + LONGEST_SECONDS;
  }

  function renew(): void {
    ticksLeft = WINDOW_TICKS;
    renewed = secondsNow();
  }

  function close(): void {
    advertise();
    dropCentral();
  }

  function advertise(): void {
    const open = isOpen();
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
      close();
    }, TICK);
  }

  function open(): void {
    renew();
    countDown(++openings);
    advertise();
    onOpen();
  }

  const radio = interceptAdverts((next: Uint8Array, how?: AdvertOptions) => {
    // A beacon builds its next advert in the same bytes.
    advert = next.buffer ? join(next) : next;
    interval = (how && how.interval) || interval;
    advertise();
  });
  onCentral(() => {
    if (!isOpen()) return close();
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
    if (ticksLeft) renew();
  };
}
