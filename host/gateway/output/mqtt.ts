import { connect } from "mqtt";
import { UsageError } from "../../system/errors.js";
import type { Sink } from "../listen/pipeline.js";
import { messagesFor, type Message } from "./discovery.js";
import { warner } from "./sinks.js";

/** Publishes at QoS 1, and counts a result as written only once the broker has acknowledged all of it. */
export function mqttSink(url: string, gateway: string, report: (line: string) => void): Sink {
  if (!URL.canParse(url) || !/^(mqtt|ws)s?:$/.test(new URL(url).protocol) || !new URL(url).hostname) {
    throw new UsageError("--mqtt takes a URL such as mqtt://user@homeassistant.local");
  }
  // The host alone goes into messages: the URL may hold a password.
  const { host, username, password } = new URL(url);
  const login = {
    username: decodeURIComponent(username) || undefined,
    password: decodeURIComponent(password) || process.env.SENSORSEAL_MQTT_PASSWORD,
  };
  const client = connect(Object.assign(new URL(url), { username: "", password: "" }).href, {
    ...login,
    reconnectPeriod: 1000,
    reconnectOnConnackError: true,
  });
  const announced = new Map<string, Message>();
  let state = "";

  function tell(news: string): void {
    if (news !== state) report(`${host}: ${(state = news)}`);
  }

  function publish({ topic, payload, retain }: Message): Promise<unknown> {
    return client.publishAsync(topic, payload, { qos: 1, retain });
  }

  client.on("connect", () => {
    tell("connected");
    // A broker that restarted may have lost what it retained.
    for (const config of announced.values()) publish(config).catch(() => undefined);
  });
  client.on("error", (error) => {
    const hint = /authorized|password/i.test(error.message)
      ? " (use mqtt://USER@HOST and SENSORSEAL_MQTT_PASSWORD)"
      : "";
    tell(`${error.message || "cannot connect"}${hint}; holding readings and trying again`);
  });

  return {
    async write(results): Promise<void> {
      const sent: Promise<unknown>[] = [];
      for (const { configs, states } of results.map((result) => messagesFor(result, gateway))) {
        for (const config of configs.filter(({ topic, payload }) => announced.get(topic)?.payload !== payload)) {
          announced.set(config.topic, config);
          sent.push(publish(config));
        }
        for (const message of states) sent.push(publish(message));
      }
      await Promise.all(sent);
    },
    note: warner(),
    close: () => client.endAsync(true),
  };
}
