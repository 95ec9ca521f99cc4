import { fail } from "../src/base/fail.js";
import { advertise, findAdvertiser, radioAddress } from "../src/hal/espruino.js";
import { logFault } from "../src/hal/timers.js";
import { nameElement } from "../src/transport/bthome/advert.js";
import type { BthomeObject } from "../src/transport/bthome/encoders.js";
import { ENCRYPTED, FLAGS, ON_EVENTS, VERSION_2 } from "../src/transport/bthome/format.js";
import type { Burst } from "../src/transport/dispersal/schedule.js";
import { FAULT_PREFIX, faultCode } from "../src/transport/fault.js";
import { ADVERT_KEY_FILE, ADVERT_KEY_SLOT, lastKey } from "../src/transport/key-file.js";
import type { BuilderFor } from "./backends/plain-advert.js";
import type { Dispersal } from "./dispersal.js";
import { advertiseAfterEvents, eventSender } from "./events.js";
import type { Sampling, Send } from "./sampling.js";
import { sample } from "./target/sampling.js";
import { checkKnownAdvert, knownObjects } from "./self-test.js";
import { createBuilder, createNumbering, SENDS_EVENTS } from "./target/beacon.js";
import { createStore } from "./target/runtime.js";
import { tune, type Tuning } from "./tuning.js";

export interface BeaconOptions extends Sampling, Tuning {
  /** Sent in the clear. It takes its length and 2 from the 15 bytes that readings have. */
  name?: string;
}

export interface Beacon {
  /**
   * Advertises these readings now, or else after the events or shares that came before. Throws, before the radio is
   * called, if they do not fit or cannot be sent safely.
   */
  send(objects: BthomeObject[]): void;
}

/** The radio itself, or a queue in front of it. */
let broadcast = (SENDS_EVENTS ? advertiseAfterEvents : advertise) as (item: Uint8Array | Burst) => void;

/**
 * A locked board has no console to say it on. Only our own codes go on air: other errors might quote a reading.
 * @byName
 */
export function advertiseFault(error: unknown): void {
  logFault(error);
  broadcast(new Uint8Array(FLAGS.concat(nameElement(FAULT_PREFIX + faultCode(error)))));
}

/**
 * Broadcasts encrypted BTHome adverts, and accepts no connection. When it cannot, it broadcasts why, as its name.
 * For more than 15 bytes of readings, pass `dispersal()` after the options.
 * @example startBeacon({ seconds: 60, read: () => [bthome.temperature(E.getTemperature())] });
 */
export function startBeacon(options: BeaconOptions, dispersal?: Dispersal): Beacon {
  // The bundler drops each branch on `dispersal` from an app that passes none.
  const radio = dispersal && dispersal.radio_(advertiseFault);
  let send: Send | undefined;

  function prepare(): Send {
    if (send) return send;
    tune(options);
    // Were these folded in, the closures that they make would keep every variable of this function alive.
    const store = /*#__NOINLINE__*/ createStore();
    createBuilder(checkKnownAdvert, new Uint8Array(16), new Uint8Array(6), 0, () => 1)(knownObjects());
    const key =
      lastKey(store.read(ADVERT_KEY_FILE), ADVERT_KEY_SLOT) || fail("no-key", "the board has no key; flash it");
    const info = VERSION_2 | ENCRYPTED | (options.read ? 0 : ON_EVENTS);
    const address = radioAddress();
    const numbering = /*#__NOINLINE__*/ createNumbering(store);
    const builder: BuilderFor = (outlet) => createBuilder(outlet, key, address, info, numbering, options.name);
    return (send = dispersal
      ? radio!.sender_(builder, key, address, numbering)
      : SENDS_EVENTS
        ? eventSender(builder, advertiseFault)
        : builder(findAdvertiser()));
  }

  if (dispersal) broadcast = radio!.advertise;
  // Whatever follows, the board takes no connection from here on.
  broadcast(new Uint8Array(FLAGS));
  sample(options, prepare, undefined, advertiseFault);
  return { send: (objects) => void prepare()(objects) };
}
