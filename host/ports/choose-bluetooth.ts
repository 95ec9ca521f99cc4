// BlueZ shares a Linux adapter among programs. noble takes it and resets it, so there it is the second choice.
import { messageOf } from "../system/errors.js";
import { loadOptional } from "../system/optional.js";
import type { Bluetooth } from "./bluetooth.js";
import { muteAdvice } from "./noble-internals.js";
import { openNobleUart } from "./noble-uart.js";
import { scan, type Noble } from "./noble.js";

/** Gives Bluetooth until the signal, and then lets go of whatever would keep the process alive. */
export type Driver = (signal: AbortSignal) => Bluetooth;

export interface Choice {
  bluez?: Driver;
  /** Why not, where the adapter is then taken from its other users. */
  obstacle?: string;
}

/** With one of these, noble drives an adapter of its own, which the system does not use. */
const OWN_ADAPTER = ["UART_PORT", "FORCE_UART", "FORCE_USB"].map((name) => `BLUETOOTH_HCI_SOCKET_${name}`);

export async function lookForBluez(): Promise<Choice> {
  const { platform, env } = process;
  const binding = env.NOBLE_BINDINGS?.toLowerCase();
  if (platform !== "linux" || binding === "dbus" || OWN_ADAPTER.some((name) => env[name])) return {};
  if (binding === "hci") return { obstacle: "NOBLE_BINDINGS is hci" };
  if (env.HCI_CHANNEL_USER) return { obstacle: "HCI_CHANNEL_USER is set" };
  // Loaded late, since most commands need no D-Bus.
  const { bluez, obstacleToBluez } = await import("./bluez/driver.js");
  const obstacle = await obstacleToBluez();
  return obstacle ? { obstacle } : { bluez };
}

export function takeOverWarning(obstacle: string): string {
  return `Warning: using the Bluetooth adapter directly, which can drop its other connections and scans, because ${obstacle}`;
}

export function throughNoble(noble: Noble): Bluetooth {
  muteAdvice(noble);
  return {
    scan: (signal, onSighting, onTrouble) => scan(noble, signal, onSighting, onTrouble),
    openUart: (wanted, signal) => openNobleUart(noble, wanted, signal),
  };
}

export function loadNoble(): Driver {
  const noble = loadOptional<Noble>("@stoprocent/noble", "Bluetooth");
  return (signal) => {
    // The wait lets it hang up first.
    signal.addEventListener("abort", () => setTimeout(() => noble.stop(), 500));
    return throughNoble(noble);
  };
}

export async function chooseBluetooth(warn: (line: string) => void): Promise<Driver> {
  const { bluez, obstacle } = await lookForBluez();
  if (bluez) return bluez;
  try {
    const noble = loadNoble();
    if (obstacle) warn(takeOverWarning(obstacle));
    return noble;
  } catch (error) {
    throw obstacle ? new Error(`${obstacle}. Without BlueZ, ${messageOf(error)}`, { cause: error }) : error;
  }
}
