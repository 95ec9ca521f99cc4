// Keeps the broker's discovery configs up to date, and knows when Home Assistant can be listening for an event.
import type { Held } from "../state/file.js";
import type { Availability } from "./availability.js";
import { membersOf, messagesFor, nodeOf, ROOT, type Message } from "./discovery.js";

interface Announced {
  /** The config as last described, before its availability is added. */
  description: string;
  /** The config that the broker holds, as far as we know. */
  held?: string;
  /** Its last retained state, if it came through us. */
  state?: Message;
  /** Resolves once Home Assistant has had time to subscribe. */
  settled?: Promise<unknown>;
}

interface Device {
  /** By config topic. */
  entities: Map<string, Announced>;
  names: Map<string, string>;
}

export interface Announcer {
  /** Publishes a result, after any config that it needs. Resolves once the broker has it all. */
  publish(result: Held): Promise<unknown>;
  /** Takes a message from `CONFIG_TOPICS`. */
  receive(topic: string, payload: string, retained: boolean): void;
  /** Publishes a board's configs again. */
  refresh(node: string): void;
  /** Publishes each config that the broker lacks or holds wrongly, or else all of them. */
  restore(all: boolean): void;
  /** A broker that comes back may have lost what it retained. */
  forgetHeld(): void;
}

export const CONFIG_TOPICS = "homeassistant/+/+/+/config";
const OUR_CONFIG = new RegExp(`^homeassistant/(?:sensor|binary_sensor|event)/${ROOT}_([\\da-f]+)/\\w+/config$`);

/** Milliseconds. Home Assistant gathers new subscriptions for up to a second, and ignores a retained event. */
const SUBSCRIBING = 1500;

export function createAnnouncer(
  gateway: string,
  availability: Pick<Availability, "configFor" | "watchOf" | "isAlone">,
  send: (message: Message) => Promise<unknown>,
): Announcer {
  const devices = new Map<string, Device>();
  /** Events leave in order, so that a second press cannot pass a first that is waiting. */
  let lastEvent: Promise<unknown> = Promise.resolve();

  function deviceAt(node: string): Device {
    if (!devices.has(node)) devices.set(node, { entities: new Map(), names: new Map() });
    return devices.get(node)!;
  }

  function announce(node: string, topic: string, entity: Announced, always = false): Promise<unknown> | undefined {
    const payload = JSON.stringify({ ...membersOf(entity.description), ...availability.configFor(node) });
    const changed = payload !== entity.held;
    if (!changed && !always) return undefined;
    const sent = send({ topic, payload: (entity.held = payload), retain: true });
    if (changed && topic.startsWith("homeassistant/event/")) {
      entity.settled = sent.then(() => new Promise((resolve) => setTimeout(resolve, SUBSCRIBING).unref()));
      entity.settled.catch(() => undefined);
    }
    return sent;
  }

  function sendEvent(event: Message, { settled }: Announced): Promise<unknown> {
    const turn = Promise.all([lastEvent, settled]);
    lastEvent = turn.catch(() => undefined);
    return turn.then(() => send(event));
  }

  /** Configs from earlier runs and other gateways must follow their board's watcher too. */
  function adopt(node: string, topic: string, payload: string): void {
    const { name } = membersOf(payload);
    if (typeof name !== "string") return;
    const { entities, names } = deviceAt(node);
    entities.set(topic, { description: payload, held: payload });
    if (!names.has(name)) names.set(name, topic);
  }

  return {
    publish(result): Promise<unknown> {
      const node = nodeOf(result);
      const { entities, names } = deviceAt(node);
      const { configs, states } = messagesFor(result, gateway, names);
      const sent = configs.map(({ topic, payload: description }) => {
        const entity = entities.get(topic) ?? { description };
        if (entity.held && entity.description === description) return undefined;
        entities.set(topic, Object.assign(entity, { description }));
        return announce(node, topic, entity);
      });
      sent.push(send(states[0]));
      states.slice(1).forEach((state, index) => {
        const entity = entities.get(configs[index].topic)!;
        sent.push(state.retain ? send((entity.state = state)) : sendEvent(state, entity));
      });
      return Promise.all(sent);
    },
    receive(topic, payload, retained): void {
      const node = OUR_CONFIG.exec(topic)?.[1];
      if (!node) return;
      const entity = devices.get(node)?.entities.get(topic);
      if (!entity) adopt(node, topic, payload);
      // Home Assistant clears the config of what its user deletes. Only a board that still sends it brings it back.
      else if (!payload && (!entity.state || !availability.watchOf(node)?.heard))
        devices.get(node)!.entities.delete(topic);
      else if (!payload || retained) entity.held = payload;
    },
    refresh(node): void {
      devices.get(node)?.entities.forEach((entity, topic) => void announce(node, topic, entity, true));
    },
    restore(all): void {
      for (const [node, { entities }] of devices) {
        // A config from before boards had watchers is left as it is until its board is heard.
        if (!availability.watchOf(node)) continue;
        for (const [topic, entity] of entities) {
          // Another gateway may have published a newer state than ours.
          if (announce(node, topic, entity, all) && entity.state && availability.isAlone()) void send(entity.state);
        }
      }
    },
    forgetHeld(): void {
      for (const { entities } of devices.values()) entities.forEach((entity) => (entity.held = undefined));
    },
  };
}
