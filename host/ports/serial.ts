import type { Duplex } from "node:stream";
import { loadOptional } from "../system/optional.js";
import { connectionOver, type Connection, type Port } from "./connection.js";

interface SerialPort extends Duplex {
  isOpen: boolean;
  open(done: (error: Error | null) => void): void;
  close(done: () => void): void;
}

interface Driver {
  SerialPort: new (options: { path: string; baudRate: number; autoOpen: false }) => SerialPort;
}

export function serialPort(path: string, baudRate: number): Port {
  const { SerialPort } = loadOptional<Driver>("serialport", "a serial port");
  return {
    label: path,
    async open(): Promise<Connection> {
      const port = new SerialPort({ path, baudRate, autoOpen: false });
      await new Promise<void>((resolve, reject) => port.open((error) => (error ? reject(error) : resolve())));
      return connectionOver(port, () => port.isOpen && port.close(() => undefined));
    },
  };
}
