// Delivery by dispersal beside plain repetition on the same airtime, and what reassembly costs the receiver.
import { createReceiver, type Receiver } from "../host/index.js";
import { print, table } from "../host/system/terminal.js";
import { createRandom } from "../sim/random.js";
import { aes, ccmSeal } from "../src/aes/index.js";
import { burstBuilder } from "../src/transport/dispersal/adverts.js";
import { LONGEST_DISPERSED, SHARE_TAG, sharesNeeded } from "../src/transport/dispersal/format.js";
import { MOST_BAD } from "../src/transport/dispersal/reassembly.js";

const LOSS = 0.3;
const MESSAGES = 2000;
const KEY = new Uint8Array(16);
const ADDRESS = "00:00:00:00:00:00";

/** Gives a function that makes the adverts of the next message, with the firmware's own code. */
function sender(length: number, total: number): () => Uint8Array[] {
  const cipher = aes(KEY);
  const seal = (nonce: Uint8Array, data: Uint8Array): Uint8Array => ccmSeal(cipher, nonce, data, SHARE_TAG);
  let counter = 100;
  const build = burstBuilder(seal, new Uint8Array(6), () => counter++, total - sharesNeeded(length));
  const message = [0x54, length - 2, ...Array<number>(length - 2).fill(0xa5)];
  return () => {
    const burst = build(message);
    return Array.from({ length: burst.count_ }, (_, index) => burst.advert_(index));
  };
}

function newReceiver(): Receiver {
  return createReceiver({ key: KEY, address: ADDRESS });
}

/** The chance that at least `needed` of `total` adverts arrive. */
function atLeast(needed: number, total: number): number {
  if (needed <= 0 || needed > total) return +(needed <= 0);
  let exactly = LOSS ** total;
  let fewer = 0;
  for (let heard = 0; heard < needed; heard++) {
    fewer += exactly;
    exactly *= ((total - heard) / (heard + 1)) * ((1 - LOSS) / LOSS);
  }
  return 1 - fewer;
}

function percent(fraction: number): string {
  return `${(100 * fraction).toFixed(1)}%`;
}

/** Both schemes meet the same losses. Repetition sends the message's k pieces in turn, and needs each once. */
function deliveryRow(length: number, rounds: number): string[] {
  const needed = sharesNeeded(length);
  const total = needed * rounds;
  const [next, receiver, random] = [sender(length, total), newReceiver(), createRandom(length + rounds)];
  let dispersed = 0;
  let repeated = 0;
  for (let message = 0; message < MESSAGES; message++) {
    const pieces = new Set<number>();
    next().forEach((advert, slot) => {
      if (random() < LOSS) return;
      pieces.add(slot % needed);
      if (receiver.receive(advert).status === "ok") dispersed++;
    });
    if (pieces.size === needed) repeated++;
  }
  const rates = [dispersed / MESSAGES, atLeast(needed, total), repeated / MESSAGES, (1 - LOSS ** rounds) ** needed];
  return [String(length), String(needed), String(total), ...rates.map(percent)];
}

/** Milliseconds of CPU for each share, on average and at worst. `spoil` damages every share. */
function costRow(label: string, length: number, spoil: boolean): string[] {
  const [next, receiver] = [sender(length, sharesNeeded(length) + MOST_BAD), newReceiver()];
  const adverts = Array.from({ length: spoil ? 10 : 1000 }, next).flat();
  const times = adverts.map((advert) => {
    if (spoil) advert[advert.length - 1] ^= 1;
    const start = process.cpuUsage();
    receiver.receive(advert);
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  });
  const mean = times.reduce((sum, time) => sum + time) / times.length;
  return [label, mean.toFixed(3), Math.max(...times).toFixed(1)];
}

export async function benchDispersal(): Promise<void> {
  const delivery = [2, 3].flatMap((rounds) => [24, 56, 120, 248].map((length) => deliveryRow(length, rounds)));
  await print(`\nMessages delivered, of ${MESSAGES}, when ${percent(LOSS)} of adverts are lost at random\n`);
  await print(table([["bytes", "k", "adverts", "dispersal", "expected", "repetition", "expected"], ...delivery]));
  const costs = [
    costRow("56-byte messages", 56, false),
    costRow("248-byte messages", LONGEST_DISPERSED, false),
    costRow("248-byte messages, every share bad", LONGEST_DISPERSED, true),
  ];
  await print("\n" + table([["The receiver's CPU time for a share", "mean ms", "worst ms"], ...costs]));
}
