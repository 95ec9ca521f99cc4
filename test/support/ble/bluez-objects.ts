// The D-Bus side of the mock BlueZ: objects, their signals and their methods, after BlueZ's gdbus/object.c.
import { Message, MessageType, systemBus, Variant } from "@jellybrick/dbus-next";
import { onTestFinished } from "vitest";

const DAEMON = "org.freedesktop.DBus";

/** From BlueZ's doc/org.bluez.*.rst. Any other property is a boolean. */
const SIGNATURES = {
  ...{ Address: "s", AddressType: "s", Name: "s", UUID: "s", Adapter: "o", Roles: "as", RSSI: "n", Value: "ay" },
  ...{ ServiceData: "a{sv}", ManufacturerData: "a{qv}" },
};

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));
const variants = (properties) =>
  mapValues(properties, (value, name) => {
    const content = name.endsWith("Data") ? mapValues(value, (bytes) => new Variant("ay", bytes)) : value;
    return new Variant(SIGNATURES[name] ?? "b", content);
  });

export const refusal = (name, text) => Object.assign(new Error(text), { type: `org.bluez.Error.${name}` });

/**
 * Takes the name org.bluez. `methods` has a function for each "Interface.Member(signature)", which is given the path,
 * the caller and the arguments, and may give a signature and a value. `onLeave` hears of each client that goes.
 */
export async function serveObjects(methods, onLeave) {
  const bus = systemBus().on("error", () => {});
  const objects = new Map();
  const calls = [];
  const send = (message) => bus._connection.stream.writable && bus.send(message);
  const signal = (path, kind, ...rest) => send(Message.newSignal(path, `${DAEMON}.${kind}`, ...rest));
  const described = ({ kind, properties }) => ({ [`org.bluez.${kind}`]: variants(properties) });
  const all = () => ["a{oa{sa{sv}}}", mapValues(Object.fromEntries(objects), described)];

  async function answer(call) {
    const name = `${call.interface.split(".").at(-1)}.${call.member}(${call.signature})`;
    const method = name === "ObjectManager.GetManagedObjects()" ? all : objects.has(call.path) && methods[name];
    calls.push(call.member);
    try {
      if (!method) throw Object.assign(new Error(name), { type: `${DAEMON}.Error.UnknownMethod` });
      const [signature = "", ...body] = (await method(call.path, call.sender, ...call.body)) ?? [];
      send(Message.newMethodReturn(call, signature, body));
    } catch (error) {
      if (!error.type) throw error;
      send(Message.newError(call, error.type, error.message));
    }
  }

  bus.addMethodHandler((call) => (void answer(call), true));
  bus.on("message", ({ type, member, body }) => {
    if (type === MessageType.SIGNAL && member === "NameOwnerChanged" && !body[2]) onLeave(body[0]);
  });
  const match = { member: "AddMatch", signature: "s", body: ["member='NameOwnerChanged'"] };
  await bus.call(new Message({ destination: DAEMON, path: "/org/freedesktop/DBus", interface: DAEMON, ...match }));
  await bus.requestName("org.bluez", 0);
  onTestFinished(() => bus.disconnect());
  return {
    calls,
    stop: () => bus.disconnect(),
    get: (path) => objects.get(path)?.properties,
    add(path, kind, properties) {
      objects.set(path, { kind, properties });
      signal("/", "ObjectManager", "InterfacesAdded", "oa{sa{sv}}", [path, described({ kind, properties })]);
    },
    change(path, changed, dropped = []) {
      const { kind, properties } = objects.get(path);
      Object.assign(properties, changed);
      for (const name of dropped) delete properties[name];
      signal(path, "Properties", "PropertiesChanged", "sa{sv}as", [`org.bluez.${kind}`, variants(changed), dropped]);
    },
    /** Removes an object and those below it. */
    remove(top) {
      for (const [path, { kind }] of [...objects].reverse()) {
        if (!`${path}/`.startsWith(`${top}/`)) continue;
        objects.delete(path);
        signal("/", "ObjectManager", "InterfacesRemoved", "oas", [path, [`org.bluez.${kind}`]]);
      }
    },
  };
}
