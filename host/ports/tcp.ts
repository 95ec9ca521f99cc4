import { once } from "node:events";
import { connect } from "node:net";
import { UsageError } from "../system/errors.js";
import { connectionOver, type Connection, type Port } from "./connection.js";

/** A board behind a serial-to-TCP bridge, given as HOST:PORT. */
export function tcpPort(place: string): Port {
  const [, host, port] = /^(?:tcp:\/\/)?\[?([\w.:-]+?)\]?:(\d{1,5})$/.exec(place) ?? [];
  if (!host || +port < 1 || +port > 65535) throw new UsageError("--tcp takes HOST:PORT, such as 127.0.0.1:2323");
  return {
    label: place,
    async open(signal): Promise<Connection> {
      const socket = connect({ host, port: +port, noDelay: true, keepAlive: true, keepAliveInitialDelay: 10_000 });
      await once(socket, "connect", { signal }).catch((error) => {
        socket.destroy();
        throw error;
      });
      return connectionOver(socket, () => socket.destroy());
    },
  };
}
