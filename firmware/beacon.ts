import { fail } from "../src/base/fail.js";
import { advertise, radioAddress } from "../src/hal/espruino.js";
import { logFault } from "../src/hal/timers.js";
import { advertBuilder, nameElement } from "../src/transport/bthome/advert.js";
import { joinObjects, type BthomeObject } from "../src/transport/bthome/encoders.js";
import { ENCRYPTED, FLAGS, ON_EVENTS, VERSION_2 } from "../src/transport/bthome/format.js";
import { createCounter } from "../src/transport/counter.js";
import type { Burst } from "../src/transport/dispersal/schedule.js";
import { FAULT_PREFIX, faultCode } from "../src/transport/fault.js";
import { ADVERT_KEY_FILE, ADVERT_KEY_SLOT, lastKey } from "../src/transport/key-file.js";
import type { Dispersal } from "./dispersal.js";
import { sample, type Sampling } from "./sampling.js";
import { checkKnownAnswer } from "./self-test.js";
import { createSealer } from "./target/backend.js";
import { createStore } from "./target/runtime.js";

export interface BeaconOptions extends Sampling {
  /** Sent in the clear. It takes its length and 2 from the 15 bytes that readings have. */
  name?: string;
}

export interface Beacon {
  /**
   * Advertises these readings now or, with `dispersal`, after those that came before. Throws, before the radio is
   * called, if they do not fit or cannot be sent safely.
   */
  send(objects: BthomeObject[]): void;
}

type Build = (objects: number[]) => Uint8Array | Burst;

/** The radio itself, or dispersal's queue in front of it. */
let broadcast = advertise as (item: Uint8Array | Burst) => void;

/**
 * A locked board has no console to say it on. Only our own codes go on air: other errors might quote a reading.
 * @byName
 */
export function advertiseFault(error: unknown): void {
  logFault(error);
  broadcast(new Uint8Array(FLAGS.concat(nameElement(FAULT_PREFIX + faultCode(error)))));
}

/** A function of its own, so that no closure keeps its sealer in memory. */
function checkSealer(): void {
  const probe = createSealer(new Uint8Array(16));
  probe.seal_(1);
  checkKnownAnswer(probe.message_);
}

/**
 * Broadcasts encrypted BTHome adverts, and accepts no connection. When it cannot, it broadcasts why, as its name.
 * For more than 15 bytes of readings, pass `dispersal()` after the options.
 * @example startBeacon({ seconds: 60, read: () => [bthome.temperature(E.getTemperature())] });
 */
export function startBeacon(options: BeaconOptions, dispersal?: Dispersal): Beacon {
  // The bundler drops each branch on `dispersal` from an app that passes none.
  const radio = dispersal && dispersal.radio_(advertiseFault);
  let build: Build | undefined;

  function prepare(): Build {
    if (build) return build;
    // Were these folded in, the closures that they make would keep every variable of this function alive.
    const store = /*#__NOINLINE__*/ createStore();
    checkSealer();
    const key =
      lastKey(store.read(ADVERT_KEY_FILE), ADVERT_KEY_SLOT) || fail("no-key", "the board has no key; flash it");
    const info = VERSION_2 | ENCRYPTED | (options.read ? 0 : ON_EVENTS);
    return (build = dispersal
      ? radio!.builder_(key, info, store, options.name)
      : /*#__NOINLINE__*/ advertBuilder(
          createSealer(key),
          radioAddress(),
          info,
          /*#__NOINLINE__*/ createCounter(store),
          options.name,
        ));
  }

  function send(objects: BthomeObject[]): void {
    broadcast(prepare()(joinObjects(objects)));
  }

  if (dispersal) broadcast = radio!.advertise;
  // Whatever follows, the board takes no connection from here on.
  broadcast(new Uint8Array(FLAGS));
  sample(options, prepare, send, advertiseFault);
  return { send };
}
