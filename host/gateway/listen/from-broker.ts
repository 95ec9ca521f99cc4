// Judges the raw adverts that relays and OpenMQTTGateway publish.
import { messageOf } from "../../system/errors.js";
import { claimsOf } from "../receiver/advert-format.js";
import { connectBroker } from "./broker.js";
import { watchLateness } from "./lateness.js";
import { isInPart, keysOfPart, type Part } from "./part.js";
import { readMessage, RELAY_TOPIC, type Relayed } from "./relayed.js";
import { createReorderer } from "./reorder.js";
import { advertIntake, type Intake } from "./sources.js";

/** OpenMQTTGateway's is BASE/GATEWAY/BTtoMQTT/ADDRESS, or ends in `undecoded` for an external decoder. */
const TOPICS = [RELAY_TOPIC, "+/+/BTtoMQTT/#"];

/** In milliseconds: a tick, an advert's wait for older ones, and the wait for every relay's backlog after an outage. */
const TICK = 25;
const WAIT = 250;
const SETTLE = 5000;

const COMPLAINT_PAUSE = 60_000;

const LATE = "a late copy: a newer packet has been accepted";

export interface Subscription {
  url: string;
  /** The same from run to run, so that the broker keeps adverts while this receiver is away. */
  clientId: string;
  /** Further topic filters. */
  topics?: string[];
  part?: Part;
  /** Milliseconds that each advert waits for older ones. */
  wait?: number;
}

/** Gives the function that judges one relayed advert. */
function relayedIntake(intake: Intake): (advert: Relayed) => void {
  const { keys, pipeline } = intake;
  const { state, isLate } = watchLateness(intake.state);
  let heard: number | undefined;
  const take: typeof pipeline.take = (result) => {
    const key = result.status === "replay" && result.address && keys.advertKey(result.address);
    const late = key && isLate(key.stateId, result.counter!, heard);
    pipeline.take(late ? { ...result, status: "duplicate", reason: LATE } : result);
  };
  const { onAdvert, onFault } = advertIntake({ ...intake, state, pipeline: { ...pipeline, take } });
  return ({ sender, packet, fault, rssi, time }) => {
    heard = time;
    if (packet) onAdvert(packet, sender, rssi);
    else onFault(fault!, sender);
  };
}

/** Says each thing at most once a minute. */
function complainer(report: (line: string) => void): (line: string) => void {
  const told = new Map<string, number>();
  return (line) => {
    if (performance.now() < (told.get(line) ?? 0)) return;
    told.set(line, performance.now() + COMPLAINT_PAUSE);
    report(line);
  };
}

export function listenFrom(intake: Intake, subscription: Subscription): void {
  const { url, clientId, topics = [], part = { index: 1, count: 1 }, wait = WAIT } = subscription;
  const { signal, report, pipeline } = intake;
  const keys = keysOfPart(intake.keys, part);
  const order = createReorderer(Math.ceil(wait / TICK), relayedIntake({ ...intake, keys }));
  const { client, tell } = connectBroker(url, "--from", report, { clientId, clean: false, resubscribe: false });
  const complain = complainer(report);
  let wasAway = false;
  let hasHinted = false;

  function take(advert: Relayed): void {
    const { address = advert.sender, counter = -1 } = advert.packet ? claimsOf(advert.packet) : {};
    if (!isInPart(address, part)) return;
    if (advert.packet || advert.fault) return order.add(advert, address, counter);
    if (hasHinted || !advert.isBare || !address.includes(":") || !keys.advertKey(address)) return;
    hasHinted = true;
    report(`A gateway hears ${address} but sent none of its bytes. If that lasts, set OpenMQTTGateway's "pubadvdata".`);
  }

  function read(payload: Buffer): Relayed[] {
    try {
      return readMessage(payload);
    } catch (error) {
      complain(`Passed over a message from the broker: ${messageOf(error)}.`);
      return [];
    }
  }

  // A retained message may be of any age.
  client.on("message", (_topic, payload, { retain }) => retain || signal.aborted || read(payload).forEach(take));
  client.on("connect", () => {
    if (wasAway) order.pause(SETTLE / TICK);
    client.subscribe([...TOPICS, ...topics], { qos: 1 }, (error) => {
      if (!error) tell("connected; waiting for adverts");
      else if (client.connected)
        pipeline.fail(new Error("the broker refused a subscription; check this user's rights"));
    });
  });
  client.on("close", () => {
    wasAway = true;
    order.pause(Infinity);
  });
  const timer = setInterval(order.tick, TICK);
  signal.addEventListener("abort", () => {
    clearInterval(timer);
    order.flush();
    client.end(true);
  });
}
