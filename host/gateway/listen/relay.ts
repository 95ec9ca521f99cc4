// A scanner that judges nothing and has no key: it passes raw adverts to the broker.
import { setTimeout as sleep } from "node:timers/promises";
import { counted } from "../../system/terminal.js";
import { connectBroker } from "./broker.js";
import { MOST_RECORDS, recordOf, RELAY_TOPIC, type Relayed } from "./relayed.js";
import type { Scanner } from "./scan.js";

/** Adverts that wait for the broker. Past this, the oldest give way. */
const MOST_WAITING = 100_000;

/** Messages that the broker has yet to acknowledge. */
const MOST_IN_FLIGHT = 16;

/** In milliseconds: how long adverts gather into one message, and how long the last ones may take at the end. */
const GATHER = 25;
const LAST_WAIT = 3000;

/** A broker that restarts may forget its subscribers, so they get this long to return before the backlog is sent. */
const HEAD_START = 2000;

/** It may also forget what it had yet to deliver, so the last messages are sent again. */
const MOST_RESENT = 40;

export interface Relay extends Scanner {
  /** Gives what waits a little time to leave, and hangs up. */
  close(): Promise<void>;
}

export function openRelay(url: string, report: (line: string) => void, mostWaiting = MOST_WAITING): Relay {
  const { client, tell } = connectBroker(url, "--relay", report);
  const waiting: string[] = [];
  const recent: string[] = [];
  const again: string[] = [];
  let inFlight = 0;
  let wasAway = false;
  let isDropping = false;
  let sendFrom = Infinity;

  function publish(message: string): void {
    inFlight++;
    if (recent.push(message) > MOST_RESENT) recent.shift();
    client.publish(RELAY_TOPIC, message, { qos: 1 }, () => {
      inFlight--;
      if (waiting.length >= MOST_RECORDS) send();
    });
  }

  function send(): void {
    if (!client.connected || performance.now() < sendFrom) return;
    while (inFlight < MOST_IN_FLIGHT && (again.length || waiting.length)) {
      publish(again.shift() ?? `[${waiting.splice(0, MOST_RECORDS).join()}]`);
    }
    if (!waiting.length) isDropping = false;
  }

  function add(advert: Relayed): void {
    if (waiting.push(recordOf(advert)) <= mostWaiting) return;
    waiting.splice(0, Math.ceil(mostWaiting / 100));
    if (!isDropping) report("The broker is too far behind; the oldest adverts are dropped until it catches up.");
    isDropping = true;
  }

  client.on("connect", () => {
    tell("connected; relaying adverts");
    sendFrom = performance.now() + (wasAway ? HEAD_START : 0);
  });
  client.on("close", () => {
    wasAway = true;
    sendFrom = Infinity;
    again.unshift(...recent.splice(0));
  });
  const timer = setInterval(send, GATHER);

  return {
    report,
    onAdvert: (packet, sender, rssi) => add({ sender, packet, rssi, time: Date.now() }),
    onFault: (fault, sender) => add({ sender, fault, time: Date.now() }),
    async close(): Promise<void> {
      const deadline = performance.now() + LAST_WAIT;
      while ((waiting.length || inFlight) && client.connected && performance.now() < deadline) await sleep(GATHER);
      clearInterval(timer);
      if (waiting.length) report(`Dropped ${counted(waiting.length, "advert")} that the broker did not get.`);
      await client.endAsync(true);
    },
  };
}
