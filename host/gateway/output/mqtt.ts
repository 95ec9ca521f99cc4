import { connectBroker } from "../listen/broker.js";
import type { Sink } from "../listen/pipeline.js";
import { CONFIG_TOPICS, createAnnouncer } from "./announcer.js";
import { AVAILABILITY_TOPICS, gatewayStatus, trackAvailability } from "./availability.js";
import type { Message } from "./discovery.js";
import { unreadWarner, warner } from "./sinks.js";

/** Home Assistant says "online" here when it has started. */
const BIRTH_TOPIC = "homeassistant/status";

/** In milliseconds. */
const SWEEP = 1000;
const LONGEST_SUBSCRIBING = 2000;

/**
 * Publishes at QoS 1, and counts a result as written only once the broker has acknowledged all of it. A board that is
 * silent for `expireAfter` seconds is unavailable; without that, each board's limit is learnt.
 */
export function mqttSink(url: string, gateway: string, report: (line: string) => void, expireAfter?: number): Sink {
  const will = { ...gatewayStatus(gateway, false), qos: 1 as const };
  const { client, tell } = connectBroker(url, "--mqtt", report, { will, resubscribe: false });
  const availability = trackAvailability({ gateway, expireAfter, send, onWatcher: (node) => announcer.refresh(node) });
  const announcer = createAnnouncer(gateway, availability, send);
  const sweeper = setInterval(availability.sweep, SWEEP).unref();
  const [warn, warnUnread] = [warner(), unreadWarner()];
  /** Counts lost connections, so that what was begun for one is not finished on the next. */
  let connection = 0;
  let ready = false;
  const waiting: (() => void)[] = [];

  /** Only results wait for their messages. The rest are said again on each connection. */
  function send({ topic, payload, retain }: Message): Promise<unknown> {
    const sent = client.publishAsync(topic, payload, { qos: 1, retain });
    sent.catch(() => undefined);
    return sent;
  }

  /** Readings must flow even where the broker lets us read nothing. */
  function subscribe(): Promise<void> {
    return new Promise((resolve) => {
      setTimeout(resolve, LONGEST_SUBSCRIBING).unref();
      client.subscribe([...AVAILABILITY_TOPICS, CONFIG_TOPICS, BIRTH_TOPIC], (error) => {
        if (error && client.connected) tell("may not subscribe, so restarts and other gateways will go unnoticed");
        resolve();
      });
    });
  }

  async function catchUp(begun: number): Promise<void> {
    await subscribe();
    // The broker sends what it has retained before it answers this.
    await send(gatewayStatus(gateway, true));
    if (begun !== connection) return;
    availability.resume();
    announcer.restore(false);
    ready = true;
    for (const resolve of waiting.splice(0)) resolve();
  }

  client.on("connect", () => {
    tell("connected");
    catchUp(connection).catch(() => undefined);
  });
  client.on("close", () => {
    connection++;
    ready = false;
    availability.pause();
    announcer.forgetHeld();
  });
  client.on("message", (topic, bytes, { retain }) => {
    const payload = bytes.toString();
    if (topic === BIRTH_TOPIC) return void (ready && payload === "online" && announcer.restore(true));
    if (topic.startsWith("homeassistant/")) announcer.receive(topic, payload, retain);
    else availability.receive(topic, payload);
  });

  return {
    async write(results): Promise<void> {
      if (!ready) await new Promise<void>((resolve) => waiting.push(resolve));
      warnUnread(results);
      await Promise.all(
        results.map((result) => {
          availability.hear(result, Date.parse(result.time) || Date.now());
          return announcer.publish(result);
        }),
      );
    },
    note(results): void {
      // A beacon repeats its last advert until the next reading, however long its period.
      for (const result of results) if (result.status === "duplicate") availability.hear(result, Date.now());
      warn(results);
    },
    close(): Promise<void> {
      clearInterval(sweeper);
      // With no goodbye, the broker publishes our will.
      return client.endAsync(true);
    },
  };
}
