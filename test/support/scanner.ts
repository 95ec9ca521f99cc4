import { createRandom } from "../../sim/random.js";

/** ESPHome's default: it listens for 30 ms in each 320, and an advert must fit in that. */
const [WINDOW, PERIOD, ON_AIR] = [30, 320, 0.3];

/**
 * How a default scanner, at a random point of its period, fares with an advert that was repeated at `interval` for
 * `lasts` milliseconds. The radio puts off each advert by up to 10 ms.
 */
export function scan({ interval, lasts }, trials = 20_000) {
  const random = createRandom(1);
  const heard = [];
  for (let trial = 0; trial < trials; trial++) {
    const phase = random() * PERIOD;
    let at = random() * 10;
    while (at < lasts && (at + phase) % PERIOD >= WINDOW - ON_AIR) at += interval + random() * 10;
    if (at < lasts) heard.push(at);
  }
  heard.sort((a, b) => a - b);
  return {
    missed: 1 - heard.length / trials,
    median: heard[heard.length >> 1],
    slow: heard[(heard.length * 0.95) | 0],
  };
}
