import { Option, type Command } from "commander";
import { hostname } from "node:os";
import type { Transport } from "../../../src/hal/profile.js";
import { liveKeys } from "../../gateway/listen/live-keys.js";
import type { Sink } from "../../gateway/listen/pipeline.js";
import { listenUntilStopped } from "../../gateway/listen/run.js";
import { scanAdverts } from "../../gateway/listen/scan.js";
import { advertIntake, listenOn, type Intake } from "../../gateway/listen/sources.js";
import { csvSink, lineSink, tableSink } from "../../gateway/output/sinks.js";
import { singleKey } from "../../gateway/receiver/keys.js";
import { chooseBluetooth } from "../../ports/choose-bluetooth.js";
import { UsageError } from "../../system/errors.js";
import { say } from "../../system/terminal.js";
import { portsFrom, withPortOptions, type PortFlags } from "../options/ports.js";
import {
  addressOption,
  keyFrom,
  keyringOption,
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
  count?: number;
}

async function openSink({ mqtt, gateway, csv, json }: Flags): Promise<Sink> {
  if (mqtt !== undefined) return (await import("../../gateway/output/mqtt.js")).mqttSink(mqtt, gateway, say);
  if (csv) return csvSink();
  return json || !process.stdout.isTTY ? lineSink(json) : tableSink();
}

async function startSources(flags: Flags, intake: Omit<Intake, "keys">): Promise<void> {
  if (flags.sim) return (await import("../../lab/source.js")).listenToSimulator(intake, flags.sim);
  const { signal } = intake;
  const key = keyFrom(flags);
  const keys = key ? singleKey(key, flags.address) : liveKeys(flags.keyring, flags.address, signal, say);
  const ports = (await portsFrom(flags))(signal);
  for (const port of ports) listenOn({ ...intake, keys }, port);
  if (ports.length && !flags.adverts) return;
  const bluetooth = await chooseBluetooth(say);
  scanAdverts(bluetooth(signal), signal, advertIntake({ ...intake, keys }));
}

async function listen(flags: Flags): Promise<void> {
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
    .addOption(new Option("--json", "one JSON line for each packet").conflicts(["csv", "mqtt"]))
    .addOption(new Option("--csv", "one row for each reading").conflicts("mqtt"))
    .option("--mqtt <url>", "publish, with Home Assistant discovery; the password may be in SENSORSEAL_MQTT_PASSWORD")
    .addOption(
      new Option("--gateway <name>", "this receiver's name in MQTT messages").default(hostname(), "the host name"),
    )
    .option("--count <n>", "end once this many packets are accepted", wholeNumber("--count", 1))
    .addOption(keyringOption())
    .addOption(stateOption())
    .addOption(addressOption("the board's address, where the system hides it and there is no keyring"))
    .action(listen);
  withKeyOptions(command, "one key in place of the keyring");
  withExamples(command, "listen", "listen --serial /dev/ttyUSB0 --mqtt mqtt://user@homeassistant.local");
}
