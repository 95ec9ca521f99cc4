// A new program's one trial. An nRF52's watchdog outlives every reset but its own, so each trial ends by starving it.
import { afterBoot, feedWatchdog, isButtonHeld, reboot, startWatchdog } from "../../src/hal/espruino-update.js";
import { later } from "../../src/hal/timers.js";
import { CAUSE_AT, CONFIRMED, IMAGE_AT } from "../../src/transport/update/format.js";
import { textBytes } from "../../src/transport/words.js";
import { setMark, type SlotsFile } from "./slots.js";

/** In seconds. An RP2040's watchdog can wait no longer. */
const WATCHDOG = 8;
const LONGEST_TRIAL = 120;
/** A program that sends a reading and then hangs would never take another update. */
const AFTER_READING = 3;

export interface Trial {
  onReading_(): void;
  onFault_(code: string): void;
}

/** Restarts the board soon. With its button down, it would skip the loader and open its console. */
export function restart(milliseconds: number): void {
  later(() => (isButtonHeld() ? restart(milliseconds) : reboot()), milliseconds);
}

export function startTrial(file: SlotsFile, slot: number): Trial {
  let left = LONGEST_TRIAL;
  let hasRead: boolean | undefined;
  let cause: string | undefined;
  let starved = 0;

  function conclude(): void {
    left = 0;
    if (hasRead && !cause) setMark(file, slot + CONFIRMED);
    else file.write_(textBytes((cause || "no-reading").slice(0, IMAGE_AT - CAUSE_AT)), slot + CAUSE_AT);
  }

  function tick(): void {
    later(tick, 1000);
    if (left || isButtonHeld()) {
      starved = 0;
      feedWatchdog();
    }
    // The app may have taken over the watchdog.
    if (++starved > WATCHDOG * 1.5) reboot();
    if (left && (cause || !--left)) conclude();
  }

  startWatchdog(WATCHDOG);
  // An app may start by clearing every timer.
  afterBoot(tick);
  return {
    onReading_(): void {
      if (left && !hasRead) left = AFTER_READING + 1;
      hasRead = true;
    },
    onFault_(code): void {
      // No host need be listening to a link.
      if (code != "queue-full") cause ||= code;
    },
  };
}
