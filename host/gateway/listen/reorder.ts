// Scanners hear different adverts and pass them on at different speeds. A receiver takes only rising counters, so each
// advert waits a moment for those that it has overtaken. Time is counted in ticks, and stands still with the process.

/** The most that wait, and the most whose wait ends in one tick. */
const MOST_WAITING = 300_000;
const MOST_AT_ONCE = 10_000;

interface Entry<Item> {
  item: Item;
  sender: string;
  counter: number;
  due: number;
}

export interface Reorderer<Item> {
  add(item: Item, sender: string, counter: number): void;
  tick(): void;
  /** Lets nothing out for this many ticks, unless too many wait. */
  pause(ticks: number): void;
  flush(): void;
}

/** Puts each sender's entries in order, within the places that they have. */
function sortEach<Item>(entries: Entry<Item>[]): Item[] {
  const bySender = new Map<string, Entry<Item>[]>();
  for (const entry of entries) {
    if (!bySender.get(entry.sender)?.push(entry)) bySender.set(entry.sender, [entry]);
  }
  for (const own of bySender.values()) own.sort((one, other) => one.counter - other.counter).reverse();
  return entries.map(({ sender }) => bySender.get(sender)!.pop()!.item);
}

export function createReorderer<Item>(wait: number, pass: (item: Item) => void): Reorderer<Item> {
  let waiting: Entry<Item>[] = [];
  let now = 0;
  let resume = 0;

  /** Lets out the first entries, and any later ones that they would make stale. */
  function release(count: number): void {
    if (!count) return;
    const leaving = waiting.slice(0, count);
    const rest = waiting.slice(count);
    const highest = new Map<string, number>();
    for (const { sender, counter } of leaving) highest.set(sender, Math.max(counter, highest.get(sender) ?? counter));
    waiting = [];
    for (const entry of rest)
      (entry.counter <= (highest.get(entry.sender) ?? -Infinity) ? leaving : waiting).push(entry);
    for (const item of sortEach(leaving)) pass(item);
  }

  return {
    add(item, sender, counter): void {
      if (waiting.push({ item, sender, counter, due: now + wait }) > MOST_WAITING) release(MOST_AT_ONCE);
    },
    tick(): void {
      if (++now < resume) return;
      let count = 0;
      while (count < MOST_AT_ONCE && waiting[count]?.due <= now) count++;
      release(count);
    },
    pause: (ticks) => void (resume = now + ticks),
    flush: () => release(waiting.length),
  };
}
