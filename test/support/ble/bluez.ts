// A mock BlueZ on the test's own bus. It follows src/adapter.c, src/device.c and src/gatt-client.c of BlueZ 5.87.
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { refusal, serveObjects } from "./bluez-objects.js";

const FILTERS = ["UUIDs", "RSSI", "Pathloss", "Transport", "DuplicateData", "Discoverable", "Pattern"];
const DISCOVERABLE_FLAGS = 3;
const UART = [2, 3].map((part) => `6e40000${part}-b5a3-f393-e0a9-e50e24dcca9e`);

/** An advert's flags, and the properties that it sets. */
function parse(advert) {
  const found = { flags: 0, properties: {} };
  for (let at = 0; advert[at]; at += advert[at] + 1) {
    const [type, content] = [advert[at + 1], Buffer.from(advert.subarray(at + 2, at + 1 + advert[at]))];
    const [id, data] = [content[0] | (content[1] << 8), content.subarray(2)];
    const uuid = `${id.toString(16).padStart(8, "0")}-0000-1000-8000-00805f9b34fb`;
    if (type === 0x01) found.flags = content[0];
    if (type === 0x09) found.properties.Name = content.toString();
    if (type === 0x16) found.properties.ServiceData = { [uuid]: data };
    if (type === 0xff) found.properties.ManufacturerData = { [id]: data };
  }
  return found;
}

/** Whether an advert passes the filters of all who scan: device_is_discoverable and is_filter_match. */
function passes(filters, address, { flags, properties }) {
  const patterns = filters.flatMap(({ Pattern }) => Pattern ?? []);
  // Service data is not in the list that a filter's UUIDs are looked for in.
  if (filters.every(({ UUIDs }) => UUIDs?.length)) return false;
  if (patterns.length) return patterns.some((start) => [address, properties.Name].some((it) => it?.startsWith(start)));
  return filters.some((filter) => Object.keys(filter).length) || !!(flags & DISCOVERABLE_FLAGS);
}

/** `filters` are those that this version knows. `adapter` is the one that hears and connects. */
export async function mockBluez({ filters = FILTERS, adapter = "/org/bluez/hci0", powered = true } = {}) {
  const [chosen, scanning, subscribers, boards] = [new Map(), new Set(), new Set(), new Map()];
  const pathOf = (address) => `${adapter}/dev_${address.replaceAll(":", "_")}`;
  const uartOf = (device) => ["000c", "000e"].map((handle) => `${device}/service000b/char${handle}`);
  const deviceOf = (characteristic) => characteristic.replace(/\/service.*/, "");
  const state = { calling: undefined, writing: false, failures: 0 };

  function needPower(path) {
    if (!objects.get(path).Powered) throw refusal("NotReady", "Resource Not Ready");
  }

  function stopScan(client) {
    if (!scanning.delete(client) || scanning.size) return;
    for (const path of boards.keys()) if (objects.get(path)?.RSSI) objects.change(path, {}, ["RSSI"]);
  }

  function onLeave(client) {
    stopScan(client);
    chosen.delete(client);
    if (!subscribers.delete(client) || subscribers.size) return;
    for (const [, path] of [...boards.keys()].map(uartOf))
      if (objects.get(path)) objects.change(path, { Notifying: false });
  }

  /** The device is connected some time before its services are known. They stay known after it has gone. */
  function connect(device) {
    boards.get(device).connect();
    objects.change(device, { Connected: true });
    setTimeout(() => {
      if (!objects.get(device)?.Connected) return;
      // When gdbus flushes its signals, the device's may come first.
      objects.change(device, { ServicesResolved: true });
      for (const [index, path] of uartOf(device).entries()) {
        const UUID = boards.get(device).write ? UART[index] : "00002a4d-0000-1000-8000-00805f9b34fb";
        if (!objects.get(path)) objects.add(path, "GattCharacteristic1", { UUID, Notifying: false });
      }
    }, 20);
  }

  function disconnect(device) {
    if (!objects.get(device)?.Connected) return;
    boards.get(device).disconnect();
    objects.change(device, { ServicesResolved: false, Connected: false });
  }

  const objects = await serveObjects(
    {
      "Adapter1.GetDiscoveryFilters()": () => ["as", filters],
      "Adapter1.SetDiscoveryFilter(a{sv})"(path, client, filter) {
        needPower(path);
        if (Object.keys(filter).some((name) => !filters.includes(name))) {
          throw refusal("InvalidArguments", "Invalid arguments in method call");
        }
        chosen.set(client, Object.fromEntries(Object.entries(filter).map(([name, { value }]) => [name, value])));
      },
      "Adapter1.StartDiscovery()"(path, client) {
        needPower(path);
        if (scanning.has(client)) throw refusal("InProgress", "Operation already in progress");
        if (path === adapter) scanning.add(client);
      },
      "Adapter1.StopDiscovery()"(_path, client) {
        if (!scanning.has(client)) throw refusal("Failed", "No discovery started");
        stopScan(client);
      },
      async "Device1.Connect()"(device) {
        if (state.calling) throw refusal("InProgress", "In Progress");
        if (objects.get(device).Connected) return;
        if (state.failures-- > 0) throw refusal("Failed", "le-connection-abort-by-local");
        await new Promise((resolve, reject) => (state.calling = { device, resolve, reject })).finally(
          () => (state.calling = undefined),
        );
      },
      "Device1.Disconnect()"(device) {
        state.calling?.reject(refusal("Failed", "br-connection-canceled"));
        disconnect(device);
      },
      "GattCharacteristic1.StartNotify()"(path, client) {
        subscribers.add(client);
        objects.change(path, { Notifying: true });
      },
      async "GattCharacteristic1.WriteValue(aya{sv})"(path, _client, bytes) {
        if (!objects.get(deviceOf(path)).Connected) throw refusal("Failed", "Not connected");
        if (state.writing) throw refusal("InProgress", "In Progress");
        if (bytes.length > 20 || path !== uartOf(deviceOf(path))[0]) throw refusal("NotSupported", "Not supported");
        state.writing = true;
        boards.get(deviceOf(path)).write(bytes);
        await sleep(2);
        state.writing = false;
      },
    },
    onLeave,
  );

  /** Adds a device as if from BlueZ's files, or from an earlier scan. */
  function remember(Address, properties) {
    const idle = { Adapter: adapter, Address, AddressType: "random", Connected: false, ServicesResolved: false };
    objects.add(pathOf(Address), "Device1", { ...idle, ...properties });
  }

  /** btd_adapter_device_found. The strength never changes, so it is told only to a filter with a threshold. */
  function hear(address, advert) {
    const [path, found] = [pathOf(address), parse(advert)];
    const active = [...scanning].map((client) => chosen.get(client) ?? {});
    if (!active.length || !passes(active, address, found)) return;
    const [known, heard] = [objects.get(path), { RSSI: -60, ...found.properties }];
    if (!known) return remember(address, heard);
    const duplicates = active.some(({ DuplicateData }) => DuplicateData);
    const repeated = { RSSI: active.some(({ RSSI }) => RSSI), ServiceData: duplicates, ManufacturerData: duplicates };
    const told = Object.entries(heard).filter(([name, it]) => repeated[name] || !isDeepStrictEqual(it, known[name]));
    if (told.length) objects.change(path, Object.fromEntries(told));
  }

  /** Brings a board in range. */
  function attach(board) {
    const device = pathOf(board.address);
    boards.set(device, board);
    board.on("off", () => disconnect(device));
    board.on("advert", ({ data, connectable }) => {
      if (state.calling?.device !== device || !connectable) return hear(board.address, data);
      connect(device);
      state.calling.resolve();
    });
    board.on("data", (bytes) => {
      for (let at = 0; subscribers.size && at < bytes.length; at += 20) {
        objects.change(uartOf(device)[1], { Value: Buffer.from(bytes.subarray(at, at + 20)) });
      }
    });
  }

  /** adapter_stop forgets every scan and filter. */
  function power(Powered) {
    if (!Powered) [scanning, chosen].forEach((clients) => clients.clear());
    if (!Powered) [...boards.keys()].forEach(disconnect);
    objects.change(adapter, { Powered });
  }

  const plugIn = (path = adapter, more = {}) =>
    objects.add(path, "Adapter1", { Powered: powered, Roles: ["central", "peripheral"], ...more });
  plugIn();
  return {
    ...{
      calls: objects.calls,
      stop: objects.stop,
      state,
      scanning,
      subscribers,
      remember,
      hear,
      attach,
      power,
      plugIn,
    },
    unplug: () => (power(false), objects.remove(adapter)),
    /** Another program scans. */
    scanAs: (client, filter = {}) => void (chosen.set(client, filter), scanning.add(client)),
    /** Another program has connected. */
    connectAs: ({ address }) => (remember(address), connect(pathOf(address))),
  };
}
