import { fail } from "../src/base/fail.js";
import type { ByteStream } from "../src/hal/interfaces.js";
import { later, logFault, systemClock } from "../src/hal/timers.js";
import { FAULT_PREFIX, faultCode } from "../src/transport/fault.js";
import { runBoardLink } from "./target/link.js";
import type { LinkStats } from "../src/transport/link/channel.js";
import type { Link } from "../src/transport/link/outbox.js";
import { encodeReadings } from "../src/transport/link/readings.js";
import { textBytes } from "../src/transport/words.js";
import { AGAIN, type Sampling } from "./sampling.js";
import { createFramer } from "./target/framer.js";
import { createStore, createStream } from "./target/runtime.js";
import { sample } from "./target/sampling.js";

export interface LinkOptions extends Sampling {
  /** Gets each command from the host, once. */
  onCommand?(bytes: Uint8Array): void;
  /** In place of the default UART or BLE UART. */
  stream?: ByteStream;
}

let started: boolean | undefined;
let stream: ByteStream | undefined;
let uncaught = 0;

/** What the app holds. It is filled in once the link has started, which may take more than one try. */
const link: Link = { send: () => false, stats: {} as LinkStats };

function report(error: unknown): void {
  logFault(error);
  (stream ||= createStream()).write(new Uint8Array(textBytes(FAULT_PREFIX + faultCode(error) + "\n")));
}

/**
 * For an uncaught error, which may never recur. It is said again until once after the host has first been heard.
 * @byName
 */
export function reportUncaught(error: unknown): void {
  const latest = ++uncaught;
  report(error);
  if (!link.stats.framesIn) later(() => uncaught == latest && reportUncaught(error), AGAIN);
}

/**
 * Sends readings over the two-way link and takes commands. When it cannot, it says why on the stream; if that is at
 * boot, it tries again every 10 seconds, and `send` gives false meanwhile. An app has one link.
 * @example const link = startLink({ read: () => [bthome.temperature(E.getTemperature())], onCommand });
 */
export function startLink(options: LinkOptions): Link {
  function start(): void {
    // Only a link that has started has counts. A flag would cost variables.
    if (link.stats.full >= 0) return;
    Object.assign(
      link,
      // Folded in here, it would keep these scopes alive, at 19 variables.
      /*#__NOINLINE__*/ runBoardLink(
        { stream: stream!, store: createStore(), clock: systemClock, onMessage: options.onCommand, onError: report },
        createFramer(),
      ),
    );
  }

  // Each link remembers its own last command, so one recorded on the first could run again on a second.
  if (started) fail("started", "an app can start only one link");
  started = true;
  stream = options.stream || createStream();
  sample(
    options,
    start,
    (objects) =>
      link.send(encodeReadings(objects)) || fail("queue-full", "the host has not acknowledged the last 8 messages"),
    report,
  );
  return link;
}
