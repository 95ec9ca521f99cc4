// The boot code of an updatable board, which no update changes. The build puts the console's lock before it, and after
// it the `eval` that runs the program, at the top level where none of these names can be seen.
import { afterBoot, mappedText, refusePairing } from "../../src/hal/espruino-update.js";
import { espruinoStore, onUncaught } from "../../src/hal/espruino.js";
import type { ByteStream } from "../../src/hal/interfaces.js";
import { logFault, systemClock } from "../../src/hal/timers.js";
import { createCounter, createLeases } from "../../src/transport/counter.js";
import { faultCode } from "../../src/transport/fault.js";
import type { Link } from "../../src/transport/link/outbox.js";
import { IMAGE_AT, IMAGE_HEADER, SLOTS_FILE } from "../../src/transport/update/format.js";
import { createFramer } from "../target/framer.js";
import { IS_BEACON } from "../target/loader.js";
import { createStream } from "../target/runtime.js";
import { runUpdateLink } from "./channel.js";
import { createReceiver } from "./receiver.js";
import type { AppsLink, Services } from "./services.js";
import { slotsFile } from "./slots-file.js";
import { chooseSlot, signedLength } from "./slots.js";
import { restart, startTrial, type Trial } from "./trial.js";
import { startWindow } from "./window.js";

declare const global: { ssLoader: Services };

/** Milliseconds for the last answer to get out. */
const BEFORE_RESTART = 2000;

let trial: Trial | undefined;
let link: Link | undefined;
let app: AppsLink | undefined;
let hasFailed: boolean | undefined;

function fault(error: unknown): void {
  if (trial) trial.onFault_(faultCode(error));
}

// First, since Espruino would otherwise write the error to a new file.
onUncaught((error) => {
  hasFailed = true;
  fault(error);
});

refusePairing();
const store = espruinoStore();
const file = slotsFile(store);
const chosen = chooseSlot(file);
const slot = chosen.slot_;
const receive = createReceiver(file, chosen, () => restart(BEFORE_RESTART));
// Before the window takes over the radio, since this sets an advert of its own.
const beaconStream = IS_BEACON ? createStream() : undefined;
const keepWindowOpen = IS_BEACON ? startWindow(() => startLink(beaconStream!)) : undefined;

function startLink(stream: ByteStream): Link {
  return (link ||= runUpdateLink(
    {
      stream,
      store,
      clock: systemClock,
      // A beacon takes no rekey, which would leave its bind key behind.
      onMessage: IS_BEACON ? undefined : (bytes): unknown => app && app.onMessage && app.onMessage(bytes),
      onError: (error) => (app ? app.onError : logFault)(error),
    },
    createFramer(),
    IS_BEACON ? (request): Uint8Array => (keepWindowOpen!(), receive(request)) : receive,
  ));
}

const services: Services = (global.ssLoader = {
  code: slot
    ? mappedText(SLOTS_FILE, slot + IMAGE_AT + IMAGE_HEADER, signedLength(file.read_(), slot) - IMAGE_HEADER)
    : "",
  store,
  counter: () => createCounter(store),
  leases: () => createLeases(store),
  sent: () => trial && trial.onReading_(),
  fault,
});
if (!IS_BEACON) {
  services.stream = createStream;
  services.link = (options): Link => startLink((app = options).stream);
  // A program that is missing, or that throws before it starts its link, must still be replaceable.
  afterBoot(() => !link && (hasFailed || !slot) && startLink(createStream()));
}
if (chosen.onTrial_) trial = startTrial(file, slot!);
