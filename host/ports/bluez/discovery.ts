// Adverts, from what BlueZ tells of its devices. See its doc/org.bluez.Adapter.rst and src/adapter.c.
import { Variant } from "@jellybrick/dbus-next";
import { messageOf } from "../../system/errors.js";
import { Unavailable, type Sighting } from "../bluetooth.js";
import type { Device, Session } from "./session.js";

const FILTER = {
  // Any filter also admits beacons that are not discoverable, and ends the pauses between scans. It names no UUID,
  // since BTHome's is in the service data and not in the list that filters look at.
  Transport: new Variant("s", "le"),
  // Data that BlueZ has seen before is told again, so what is on air can be told from what it remembers.
  DuplicateData: new Variant("b", true),
  // With a threshold, even the lowest, each advert's strength is told. An advert with only a name shows no other way.
  RSSI: new Variant("n", -127),
  // Otherwise another client's pattern would hide our boards.
  Pattern: new Variant("s", ""),
};

const OFF = "the Bluetooth adapter is off; turn it on with: rfkill unblock bluetooth; bluetoothctl power on";

/** Picks the adapter as noble would, and ends the session when that goes off or away. */
export function useAdapter(session: Session): string {
  const id = process.env.NOBLE_HCI_DEVICE_ID;
  const name = id ? `hci${parseInt(id, 10)}` : undefined;
  const missing = `this computer has no Bluetooth LE adapter${name ? ` ${name}` : ""}; plug one in`;
  const adapters = session
    .all("Adapter1")
    .filter(([path, { Roles }]) => (!name || path.endsWith(`/${name}`)) && (Roles?.includes("central") ?? true))
    .sort(([one], [other]) => one.localeCompare(other, "en", { numeric: true }));
  const [adapter] = adapters.find(([, { Powered }]) => Powered) ?? [];
  if (!adapter) throw new Unavailable(adapters.length ? OFF : missing);
  session.watch("Adapter1", () => {
    const properties = session.get("Adapter1", adapter);
    if (!properties?.Powered) session.end(new Unavailable(properties ? OFF : missing));
  });
  return adapter;
}

/** The data is only that of this signal. The rest of the device is BlueZ's memory, which may be days old. */
export function sightingOf({ Address, Name, RSSI }: Device, heard: Partial<Device> = {}): Sighting {
  const [maker] = Object.entries(heard.ManufacturerData ?? {});
  return {
    id: Address,
    address: Address,
    rssi: RSSI,
    advertisement: {
      localName: Name,
      serviceData: Object.entries(heard.ServiceData ?? {}).map(([uuid, data]) => ({
        uuid: uuid.replace(/^0000(....)-0000-1000-8000-00805f9b34fb$/i, "$1"),
        data,
      })),
      manufacturerData: maker && Buffer.concat([Buffer.of(+maker[0] & 255, +maker[0] >> 8), maker[1]]),
    },
  };
}

/** Starts a scan of this session's own, and tells of each advert with its device's path. */
export async function discover(
  session: Session,
  adapter: string,
  onSighting: (sighting: Sighting, path: string) => void,
): Promise<void> {
  let isFiltered = false;
  session.watch("Device1", (path, changed) => {
    const device = session.get("Device1", path);
    // Until our filter holds, a strength alone may belong to an advert whose data BlueZ has held back.
    const isOnAir = (isFiltered && changed.RSSI !== undefined) || changed.ServiceData || changed.ManufacturerData;
    if (isOnAir && device?.Adapter === adapter) onSighting(sightingOf(device, changed), path);
  });
  try {
    // BlueZ refuses the whole filter for one part that it is too old to know.
    const known = await session.call<string[]>("Adapter1", adapter, "GetDiscoveryFilters");
    const filter = Object.fromEntries(Object.entries(FILTER).filter(([name]) => known.includes(name)));
    await session.call("Adapter1", adapter, "SetDiscoveryFilter", "a{sv}", filter);
    await session.call("Adapter1", adapter, "StartDiscovery");
    isFiltered = true;
  } catch (error) {
    session.ended.throwIfAborted();
    throw new Unavailable(`BlueZ did not start a scan (${messageOf(error)})`, { cause: error });
  }
}
