// A connection to an MQTT broker that comes back by itself. Only the URL's host reaches a message.
import { connect, type IClientOptions, type MqttClient } from "mqtt";
import { printable } from "../../results/text.js";
import { UsageError } from "../../system/errors.js";

/** Milliseconds between attempts to connect. */
const RETRY = 500;

function parseUrl(text: string, flag: string): { url: URL; username?: string; password?: string } {
  try {
    const url = new URL(text);
    // An @ further on means that a / ? or # has cut the password short, and a part of it passes for the host.
    if (/^(mqtt|ws)s?:$/.test(url.protocol) && url.hostname && !(url.pathname + url.search + url.hash).includes("@")) {
      const [username, password] = [url.username, url.password].map((part) => decodeURIComponent(part) || undefined);
      return { url: Object.assign(url, { username: "", password: "" }), username, password };
    }
  } catch {
    // Its own error would quote the URL.
  }
  throw new UsageError(
    `${flag} takes a URL such as mqtt://user@homeassistant.local; put the password in SENSORSEAL_MQTT_PASSWORD`,
  );
}

export interface Broker {
  client: MqttClient;
  /** Tells the person, unless it is what they were last told. */
  tell(news: string): void;
}

/** `flag` names the URL in errors. */
export function connectBroker(
  text: string,
  flag: string,
  report: (line: string) => void,
  options: IClientOptions = {},
): Broker {
  const { url, username, password = process.env.SENSORSEAL_MQTT_PASSWORD } = parseUrl(text, flag);
  const client = connect(url.href, {
    username,
    password: username && password,
    keepalive: 15,
    connectTimeout: 10_000,
    reconnectPeriod: RETRY,
    reconnectOnConnackError: true,
    ...options,
  });
  let last = "";
  function tell(news: string): void {
    if (news !== last) report(`${url.host}: ${printable((last = news))}`);
  }
  client.on("offline", () => tell("not connected; trying again"));
  client.on("error", ({ message }) => {
    const hint = /authorized|password/i.test(message) ? " (use mqtt://USER@HOST and SENSORSEAL_MQTT_PASSWORD)" : "";
    tell(`${message || "cannot connect"}${hint}; trying again`);
  });
  return { client, tell };
}
