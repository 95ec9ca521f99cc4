// Kaluma's i2c, spi and uart modules.
import type { Hardware } from "../hardware.js";
import type { Sandbox } from "../sandbox.js";

function bytesOf(data: Uint8Array | string): Uint8Array {
  if (typeof data === "string") return Buffer.from(data, "latin1");
  if (!ArrayBuffer.isView(data)) throw new TypeError("The data argument must be Uint8Array or string.");
  // As Kaluma does, this takes the whole buffer behind a view.
  return new Uint8Array(data.buffer);
}

function registerBytes(register: number, bits: number): Uint8Array {
  return Uint8Array.from(bits === 16 ? [register >> 8, register] : [register]);
}

export function busModules({ realm, whileAlive, enter }: Sandbox, hardware: Hardware): Record<string, object> {
  const exchange = whileAlive((bytes: Uint8Array) => new realm.Uint8Array(hardware.buses.spiExchange(bytes)));

  const write = whileAlive((address: number, bytes: Uint8Array, failure = "Write"): number => {
    if (!hardware.buses.i2cWrite(address, bytes)) throw new Error(`Device ${failure} Error`);
    return bytes.length;
  });

  class I2C {
    static MASTER = 0;
    write(data: Uint8Array | string, address: number): number {
      return write(address, bytesOf(data));
    }
    read(length: number, address: number): Uint8Array {
      const answer = hardware.buses.i2cRead(address, length);
      if (!answer) throw new Error("Device Read Error");
      return new realm.Uint8Array(answer);
    }
    memWrite(data: Uint8Array | string, address: number, register: number, bits = 8): number {
      // Kaluma starts again between the two, so a part takes the first byte of the data for a register.
      write(address, registerBytes(register, bits));
      write(address, bytesOf(data));
      return data.length;
    }
    memRead(length: number, address: number, register: number, bits = 8): Uint8Array {
      write(address, registerBytes(register, bits), "Read");
      return this.read(length, address);
    }
    close(): void {}
  }

  class SPI {
    static MODE_0 = 0;
    static MODE_1 = 1;
    static MODE_2 = 2;
    static MODE_3 = 3;
    static MSB = 0;
    transfer(data: Uint8Array | string): Uint8Array {
      return exchange(bytesOf(data));
    }
    send(data: Uint8Array | string): number {
      return this.transfer(data).length;
    }
    recv(length: number): Uint8Array {
      return exchange(new Uint8Array(length));
    }
    close(): void {}
  }

  class UART {
    constructor(_port?: number, options?: { baudrate?: number }) {
      hardware.uart.baud = options?.baudrate || 9600;
    }
    write = whileAlive((data: Uint8Array | string) => hardware.uart.send(bytesOf(data)));
    on(event: string, listener: (bytes: Uint8Array) => void): void {
      if (event === "data")
        hardware.uart.receive = (bytes): void => void enter(() => listener(new realm.Uint8Array(bytes)));
    }
    close(): void {
      hardware.uart.receive = undefined;
    }
  }

  return { i2c: { I2C }, spi: { SPI }, uart: { UART } };
}
