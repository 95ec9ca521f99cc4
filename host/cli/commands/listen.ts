import { Option, type Command } from "commander";
import { createHash } from "node:crypto";
import { hostname } from "node:os";
import { resolve } from "node:path";
import type { Transport } from "../../../src/hal/profile.js";
import { liveKeys } from "../../gateway/listen/live-keys.js";
import { parsePart, type Part } from "../../gateway/listen/part.js";
import type { Sink } from "../../gateway/listen/pipeline.js";
import { listenUntilStopped } from "../../gateway/listen/run.js";
import { scanAdverts } from "../../gateway/listen/scan.js";
import { advertIntake, listenOn, type Intake } from "../../gateway/listen/sources.js";
import { csvSink, lineSink, tableSink } from "../../gateway/output/sinks.js";
import { singleKey } from "../../gateway/receiver/keys.js";
import { chooseBluetooth } from "../../ports/choose-bluetooth.js";
import { UsageError } from "../../system/errors.js";
import { interrupted } from "../../system/signals.js";
import { say } from "../../system/terminal.js";
import { portsFrom, withPortOptions, type PortFlags } from "../options/ports.js";
import {
  addressOption,
  collect,
  keyFrom,
  keyringOption,
  parsedBy,
  stateOption,
  wholeNumber,
  withExamples,
  withKeyOptions,
  type KeyFlags,
} from "../options/shared.js";

interface Flags extends PortFlags, KeyFlags {
  keyring: string;
  state: string;
  address?: string;
  adverts?: boolean;
  sim?: Transport;
  json?: boolean;
  csv?: boolean;
  mqtt?: string;
  gateway: string;
  expireAfter?: number;
  count?: number;
  relay?: string;
  from?: string;
  fromTopic?: string[];
  part?: Part;
}

async function openSink({ mqtt, gateway, expireAfter, csv, json }: Flags): Promise<Sink> {
  if (mqtt !== undefined)
    return (await import("../../gateway/output/mqtt.js")).mqttSink(mqtt, gateway, say, expireAfter);
  if (csv) return csvSink();
  return json || !process.stdout.isTTY ? lineSink(json) : tableSink();
}

/** Each receiver has a state file of its own, so that names its session at the broker. */
function clientIdOf({ gateway, state }: Flags): string {
  const digest = createHash("sha256").update(JSON.stringify([hostname(), gateway, resolve(state)]));
  return `sensorseal${digest.digest("hex").slice(0, 13)}`;
}

async function relay(url: string): Promise<void> {
  const scanner = (await import("../../gateway/listen/relay.js")).openRelay(url, say);
  const stop = new AbortController();
  try {
    const stopped = interrupted();
    scanAdverts((await chooseBluetooth(say))(stop.signal), stop.signal, scanner);
    await stopped;
  } finally {
    stop.abort();
    await scanner.close();
  }
}

async function startSources(flags: Flags, intake: Omit<Intake, "keys">): Promise<void> {
  if (flags.sim) return (await import("../../lab/source.js")).listenToSimulator(intake, flags.sim);
  const { signal } = intake;
  const key = keyFrom(flags);
  const keys = key ? singleKey(key, flags.address) : liveKeys(flags.keyring, flags.address, signal, say);
  const ports = (await portsFrom(flags))(signal);
  for (const port of ports) listenOn({ ...intake, keys }, port);
  if (flags.from !== undefined) {
    const subscription = { url: flags.from, clientId: clientIdOf(flags), topics: flags.fromTopic, part: flags.part };
    return (await import("../../gateway/listen/from-broker.js")).listenFrom({ ...intake, keys }, subscription);
  }
  if (ports.length && !flags.adverts) return;
  const bluetooth = await chooseBluetooth(say);
  scanAdverts(bluetooth(signal), signal, advertIntake({ ...intake, keys }));
}

async function listen(flags: Flags): Promise<void> {
  if (flags.from === undefined && (flags.part || flags.fromTopic)) {
    throw new UsageError("--part and --from-topic go with --from");
  }
  if (flags.relay !== undefined) return relay(flags.relay);
  if (flags.adverts && flags.ble) throw new UsageError("one process cannot both scan and hold a BLE connection");
  // What a simulated board sends must not mix with what real ones have left waiting.
  const state = flags.sim ? `${flags.state}.sim` : flags.state;
  await listenUntilStopped({
    state,
    count: flags.count,
    openSink: () => openSink(flags),
    start: (intake) => startSources(flags, intake),
  });
}

/** A relay reads no key, keeps no state and shows no result. */
const NOT_FOR_RELAYS = "key keyFile keyring state address serial tcp ble sim from json csv mqtt count".split(" ");

function topicFilter(text: string): string {
  if (!text || !/^(([^+#/]*|\+)\/)*([^+#/]*|[+#])$/.test(text)) throw new Error("expected a filter such as ble/+/#");
  return text;
}

export function register(program: Command): void {
  const command = program.command("listen").description("receive readings: BLE adverts, unless a port is given");
  withPortOptions(command)
    .option("--adverts", "scan for adverts as well as listening on ports")
    .addOption(
      new Option("--sim [transport]", "a simulated board")
        .choices(["advert", "uart", "ble-uart"])
        .preset("advert")
        .conflicts(["serial", "tcp", "ble", "adverts"]),
    )
    .addOption(
      new Option("--relay <url>", "hold no key, and publish raw adverts to this MQTT broker").conflicts(NOT_FOR_RELAYS),
    )
    .addOption(
      new Option("--from <url>", "judge the adverts that relays and OpenMQTTGateway publish there").conflicts([
        "sim",
        "adverts",
      ]),
    )
    .option("--from-topic <filter>", "a further topic with raw adverts; may be repeated", (text, earlier?: string[]) =>
      collect(parsedBy("--from-topic", topicFilter)(text), earlier),
    )
    .option("--part <k/n>", "with --from, take the kth of n parts of the devices", parsedBy("--part", parsePart))
    .addOption(new Option("--json", "one JSON line for each packet").conflicts(["csv", "mqtt"]))
    .addOption(new Option("--csv", "one row for each reading").conflicts("mqtt"))
    .option("--mqtt <url>", "publish, with Home Assistant discovery; the password may be in SENSORSEAL_MQTT_PASSWORD")
    .addOption(
      new Option("--gateway <name>", "this receiver's name in MQTT messages").default(hostname(), "the host name"),
    )
    .option(
      "--expire-after <seconds>",
      "with --mqtt, the silence after which a board is unavailable; 0 for never (default: learnt for each board)",
      wholeNumber("--expire-after", 0),
    )
    .option("--count <n>", "end once this many packets are accepted", wholeNumber("--count", 1))
    .addOption(keyringOption())
    .addOption(stateOption())
    .addOption(addressOption("the board's address, where the system hides it and there is no keyring"))
    .action(listen);
  withKeyOptions(command, "one key in place of the keyring");
  withExamples(
    command,
    "listen",
    "listen --serial /dev/ttyUSB0 --mqtt mqtt://user@homeassistant.local",
    "listen --relay mqtt://user@homeassistant.local",
  );
}
