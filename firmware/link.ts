import { fail } from "../src/aes/checks.js";
import type { ByteStream } from "../src/hal/interfaces.js";
import { log, systemClock } from "../src/hal/timers.js";
import { faultCode, FAULT_PREFIX } from "../src/transport/fault.js";
import { createBoardLink } from "../src/transport/link/board.js";
import type { LinkStats } from "../src/transport/link/channel.js";
import type { Link } from "../src/transport/link/outbox.js";
import { encodeReadings } from "../src/transport/link/readings.js";
import { textBytes } from "../src/transport/words.js";
import { repeat, type Sampling } from "./sampling.js";
import { checkKnownAnswer } from "./self-test.js";
import { aes, ccmOpen, ccmSeal } from "./target/backend.js";
import { createStore, createStream } from "./target/runtime.js";

export interface LinkOptions extends Sampling {
  /** Gets each command from the host, once. */
  onCommand?(bytes: Uint8Array): void;
  /** In place of the default UART or BLE UART. */
  stream?: ByteStream;
}

let started: boolean | undefined;

/**
 * Sends readings over the two-way link and takes commands. When it cannot, it says why on the stream; if that is at
 * boot, `send` always gives false. An app has one link.
 * @example const link = startLink({ read: () => [bthome.temperature(E.getTemperature())], onCommand });
 */
export function startLink(options: LinkOptions): Link {
  // Each link remembers its own last command, so one recorded on the first could run again on a second.
  if (started) fail("started", "an app can start only one link");
  started = true;
  const stream = options.stream || createStream();
  const read = options.read;

  function report(error: unknown): void {
    log(FAULT_PREFIX + error);
    stream.write(new Uint8Array(textBytes(FAULT_PREFIX + faultCode(error) + "\n")));
  }

  try {
    checkKnownAnswer(ccmSeal(aes(new Uint8Array(16)), new Uint8Array(13), new Uint8Array(1), 4));
    const link = createBoardLink({
      stream,
      store: createStore(),
      clock: systemClock,
      ccm: { aes, ccmSeal, ccmOpen },
      onMessage: options.onCommand,
      onError: report,
    });
    if (read) {
      repeat(options.seconds, () => {
        try {
          if (!link.send(encodeReadings(read())))
            fail("queue-full", "the host has not acknowledged the last 8 messages");
        } catch (error) {
          report(error);
        }
      });
    }
    return link;
  } catch (error) {
    // Again and again, since whoever listens may not be there yet.
    repeat(10, () => report(error));
    // Not thrown: Kaluma would stop the program, and the reports with it.
    return { send: () => false, stats: {} as LinkStats };
  }
}
