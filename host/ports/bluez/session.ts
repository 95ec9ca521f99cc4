// One run of BlueZ, with a copy of its objects. BlueZ keeps a scan and a subscription for each client of the bus, and
// drops them with it. So ending a session undoes all of ours but a connection, and touches nobody else's.
import { EventEmitter } from "node:events";
import { Unavailable } from "../bluetooth.js";
import { errorName, openBus, type Bus, type Signal } from "./bus.js";

/** The properties that we read, of the interfaces that we use. */
interface Interfaces {
  Adapter1: { Powered: boolean; Roles?: string[] };
  Device1: {
    Adapter: string;
    Address: string;
    Name?: string;
    RSSI?: number;
    ServiceData?: Record<string, Buffer>;
    ManufacturerData?: Record<number, Buffer>;
    Connected: boolean;
    ServicesResolved: boolean;
  };
  GattCharacteristic1: { UUID: string; Value?: Buffer; Notifying?: boolean };
}

type Kind = keyof Interfaces;
type Properties = Record<string, unknown>;
type Objects = Record<string, Record<string, Properties>>;
export type Device = Interfaces["Device1"];

export interface Session extends Omit<Bus, "call"> {
  get<K extends Kind>(kind: K, path: string): Interfaces[K] | undefined;
  all<K extends Kind>(kind: K): [path: string, properties: Interfaces[K]][];
  /** Hears of each new object and change, once `get` shows it. For an object that has gone, nothing has changed. */
  watch<K extends Kind>(kind: K, listener: (path: string, changed: Partial<Interfaces[K]>) => void): void;
  call<T = void>(kind: Kind, path: string, member: string, signature?: string, ...body: unknown[]): Promise<T>;
}

const BLUEZ = "org.bluez";
const DAEMON = "org.freedesktop.DBus";
const RULES = [
  `type='signal',sender='${DAEMON}',member='NameOwnerChanged',arg0='${BLUEZ}'`,
  `type='signal',sender='${BLUEZ}',interface='${DAEMON}.ObjectManager'`,
  ...["Adapter1", "Device1", "GattCharacteristic1"].map(
    (kind) => `type='signal',sender='${BLUEZ}',member='PropertiesChanged',arg0='${BLUEZ}.${kind}'`,
  ),
];

const NOT_RUNNING = "BlueZ is not running; start it with: sudo systemctl start bluetooth";
const DENIED = "BlueZ refuses this user; join its group with: sudo usermod -aG bluetooth $USER, and log in again";

/** Asking this way does not start a BlueZ that someone has stopped. */
async function findOwner(bus: Bus): Promise<string> {
  const daemon = { destination: DAEMON, path: "/org/freedesktop/DBus", interface: DAEMON, signature: "s" };
  try {
    await Promise.all(RULES.map((rule) => bus.call({ ...daemon, member: "AddMatch", body: [rule] })));
    return await bus.call<string>({ ...daemon, member: "GetNameOwner", body: [BLUEZ] });
  } catch (error) {
    throw new Unavailable(errorName(error) === "EACCES" ? DENIED : NOT_RUNNING, { cause: error });
  }
}

async function readObjects(bus: Bus, destination: string): Promise<Objects> {
  try {
    return await bus.call({
      destination,
      path: "/",
      interface: `${DAEMON}.ObjectManager`,
      member: "GetManagedObjects",
    });
  } catch (error) {
    throw errorName(error) === "AccessDenied" ? new Unavailable(DENIED, { cause: error }) : error;
  }
}

/** Brings the objects up to date with one of BlueZ's signals, and tells of each change. */
function apply(objects: Objects, { path = "", member, body }: Signal, changes: EventEmitter): void {
  if (member === "PropertiesChanged") {
    const [name, changed, dropped] = body as [string, Properties, string[]];
    const properties = objects[path]?.[name];
    if (!properties) return;
    Object.assign(properties, changed);
    for (const property of dropped) delete properties[property];
    changes.emit(name, path, changed);
  } else if (member === "InterfacesAdded") {
    const [path, added] = body as [string, Objects[string]];
    objects[path] = { ...objects[path], ...added };
    for (const name in added) changes.emit(name, path, added[name]);
  } else if (member === "InterfacesRemoved") {
    const [path, names] = body as [string, string[]];
    for (const name of names) delete objects[path]?.[name];
    if (!Object.keys(objects[path] ?? {}).length) delete objects[path];
    for (const name of names) changes.emit(name, path, {});
  }
}

function sessionOver({ call, ended, end }: Bus, destination: string, objects: Objects, changes: EventEmitter): Session {
  const get: Session["get"] = (kind, path) => objects[path]?.[`${BLUEZ}.${kind}`] as never;
  return {
    ended,
    end,
    get,
    all: (kind) => Object.keys(objects).flatMap((path) => (get(kind, path) ? [[path, get(kind, path)!]] : [])),
    watch: (kind, listener) => void changes.on(`${BLUEZ}.${kind}`, listener),
    call: (kind, path, member, signature, ...body) =>
      call({ destination, path, interface: `${BLUEZ}.${kind}`, member, signature, body }),
  };
}

/** Throws `Unavailable` if BlueZ is not there for us. The signal only stops the opening. */
export async function openSession(signal?: AbortSignal): Promise<Session> {
  signal?.throwIfAborted();
  const early: Signal[] = [];
  let take = (signal: Signal): void => void early.push(signal);
  const bus = openBus((signal) => take(signal));
  const stop = (): void => bus.end();
  signal?.addEventListener("abort", stop);
  try {
    const owner = await findOwner(bus);
    const [objects, changes] = [await readObjects(bus, owner), new EventEmitter()];
    take = (signal): void => {
      if (signal.sender === owner) apply(objects, signal, changes);
      else if (signal.sender === DAEMON && signal.body[1] === owner) bus.end(new Unavailable(NOT_RUNNING));
    };
    // Some are older than the objects, and some newer. In their order, they lead to the present.
    early.splice(0).forEach(take);
    bus.ended.throwIfAborted();
    return sessionOver(bus, owner, objects, changes);
  } catch (error) {
    bus.end();
    throw error;
  } finally {
    signal?.removeEventListener("abort", stop);
  }
}
