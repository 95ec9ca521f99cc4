// What an updatable program has in place of its own store, counter and link: the loader's.
import type { ByteStream, Store } from "../../../src/hal/interfaces.js";
import type { Link } from "../../../src/transport/link/outbox.js";
import type { AppsLink, Services } from "../services.js";

declare const ssLoader: Services;

export function createStore(): Store {
  return ssLoader.store;
}

export function createStream(): ByteStream {
  return ssLoader.stream!();
}

export function createCounter(): () => number {
  return ssLoader.counter();
}

export function createLeases(): () => number {
  return ssLoader.leases();
}

export function runBoardLink(options: AppsLink): Link {
  return ssLoader.link!(options);
}
