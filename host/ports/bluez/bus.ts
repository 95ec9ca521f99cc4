// A connection to the system bus, on which every call ends: with an answer, at a deadline, or with the connection.
import { DBusError, Message, MessageType, systemBus, Variant } from "@jellybrick/dbus-next";
import type { EventEmitter } from "node:events";

export interface Call {
  destination: string;
  path: string;
  interface: string;
  member: string;
  signature?: string;
  body?: unknown[];
}

export interface Signal {
  sender?: string;
  path?: string;
  member?: string;
  body: unknown[];
}

export interface Bus {
  /** Gives the first value of the answer. */
  call<T = void>(call: Call): Promise<T>;
  /** Aborted, with an error, once the connection has ended. */
  ended: AbortSignal;
  end(reason?: Error): void;
}

/** As long as ATT gives a device to answer. */
const LONGEST_CALL = 30_000;

/** The same value with each variant replaced by its content. */
function plain(value: unknown): unknown {
  if (value instanceof Variant) return plain(value.value);
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== "object" || !value || Buffer.isBuffer(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, plain(member)]));
}

/** The last part of a D-Bus error's name, such as "AccessDenied", or a socket's error code. */
export function errorName(error: unknown): string | undefined {
  return error instanceof DBusError ? error.type.split(".").at(-1) : (error as NodeJS.ErrnoException).code;
}

export function openBus(onSignal: (signal: Signal) => void): Bus {
  const bus = systemBus();
  const ending = new AbortController();
  const ended = ending.signal;
  const waiting = new Set<(reason: unknown) => void>();

  function end(reason = new Error("stopped")): void {
    ending.abort(reason);
    for (const fail of waiting) fail(ended.reason);
    // The library has no socket to close until a moment after it is called.
    setImmediate(() => bus.disconnect());
  }

  function call<T>(fields: Call): Promise<T> {
    return new Promise((resolve, reject) => {
      ended.throwIfAborted();
      const deadline = setTimeout(() => fail(new Error(`${fields.member} got no answer in time`)), LONGEST_CALL);
      const forget = (): void => void (clearTimeout(deadline), waiting.delete(fail));
      const fail = (reason: unknown): void => (forget(), reject(reason));
      waiting.add(fail);
      bus.call(new Message(fields)).then((reply) => (forget(), resolve(plain(reply?.body[0]) as T)), fail);
    });
  }

  // The library's types have neither its events nor its connection, whose end it does not pass on.
  const events = bus as unknown as EventEmitter & { _connection: EventEmitter };
  events._connection.on("end", () => end(new Error("the system bus has stopped")));
  events.on("error", end).on("message", ({ type, sender, path, member, body }: Message) => {
    if (type !== MessageType.SIGNAL) return;
    // Outside the library's own handler, which would swallow our errors.
    queueMicrotask(() => ended.aborted || onSignal({ sender, path, member, body: plain(body) as unknown[] }));
  });
  return { call, ended, end };
}
