// Espruino's I2C, SPI and OneWire. `new I2C()` and `new SPI()` are in software; I2C1, SPI1 and so on are the chip's.
import type { OneWireBus } from "../parts/buses.js";
import type { Context, Members } from "./context.js";
import { toBytes } from "./data.js";
import { findPin, pinNamed } from "./pins.js";
import type { Wiring } from "./wiring.js";

type Address = number | { address: number; stop?: boolean };

const PORTS = [1, 2, 3];
const [MATCH_ROM, SKIP_ROM, ALARM_SEARCH] = [0x55, 0xcc, 0xec];

const internalError = (message: string): Error => Object.assign(new Error(message), { name: "InternalError" });

/** What each chip's driver throws when an address is not acknowledged. */
const NACKS: Record<Wiring["family"], ((verb: string) => Error) | undefined> = {
  nrf52: (verb) => internalError(`I2C ${verb} Error 33281`),
  stm32: (verb) => internalError(`Timeout on I2C ${verb} ${verb === "Write" ? "Transmit Mode 2" : "Receive Mode"}`),
  rp2040: (verb) => new Error(`jshI2C${verb}: I2C I/O error`),
  esp32: (verb) => new Error(`jshI2C${verb}: slave doesn't ACK the transfer`),
  linux: undefined,
};

function i2cGlobals({ sandbox, hardware, wiring }: Context): Members {
  const numberOf = (address: Address): number => (typeof address === "object" ? address.address : address) & 0x7f;

  class I2C {
    #ready = false;
    /** Undefined in software, which ignores a NACK. */
    readonly #nack: (typeof NACKS)[Wiring["family"]];

    constructor(chip?: Wiring) {
      this.#nack = chip && NACKS[chip.family];
    }

    #isReady(): boolean {
      if (!this.#ready) hardware.note("an I2C port is used before its setup has been given scl and sda");
      return this.#ready && sandbox.alive;
    }

    setup({ scl, sda }: { scl?: unknown; sda?: unknown } = {}): void {
      const hasDefaultPins = this.#nack && wiring.family !== "nrf52";
      this.#ready = !!(hasDefaultPins || (findPin(wiring, scl) && findPin(wiring, sda)));
    }

    writeTo(address: Address, ...data: unknown[]): void {
      const bytes = toBytes(data);
      if (!bytes.length || !this.#isReady()) return;
      if (!hardware.buses.i2cWrite(numberOf(address), bytes) && this.#nack) throw this.#nack("Write");
    }

    readFrom(address: Address, count: number): Uint8Array | undefined {
      if (!(count > 0)) return undefined;
      const bytes = new sandbox.realm.Uint8Array(count).fill(0xff);
      if (!this.#isReady()) return bytes;
      const answer = hardware.buses.i2cRead(numberOf(address), count);
      if (answer) bytes.set(answer);
      else if (this.#nack) throw this.#nack("Read");
      return bytes;
    }

    readReg(address: number, register: number, count: number): Uint8Array | undefined {
      this.writeTo(address, register);
      return this.readFrom(address, count);
    }
  }
  return { I2C, ...Object.fromEntries(PORTS.map((port) => [`I2C${port}`, new I2C(wiring)])) };
}

function spiGlobals({ sandbox, hardware, wiring }: Context, pins: Members): Members {
  const { digitalWrite, Pin } = pins as { digitalWrite(pin: unknown, level: number): void; Pin: () => object };

  class SPI {
    #ready: boolean;

    /** The chip's ports find pins of their own, except on an nRF52. */
    constructor(chip?: Wiring) {
      this.#ready = !!chip && chip.family !== "nrf52";
    }

    #exchange(data: unknown, select: unknown): Uint8Array {
      const bytes = toBytes(data);
      if (!this.#ready) hardware.note("an SPI port is used before its setup has been given sck");
      if (select !== undefined) digitalWrite(select, 0);
      const answer = this.#ready && sandbox.alive ? hardware.buses.spiExchange(bytes) : bytes.fill(0xff);
      if (select !== undefined) digitalWrite(select, 1);
      return answer;
    }

    setup({ sck }: { sck?: unknown } = {}): void {
      this.#ready ||= !!findPin(wiring, sck);
    }

    send(data: unknown, select?: unknown): number | string | Uint8Array {
      const answer = this.#exchange(data, select);
      if (typeof data === "string") return Buffer.from(answer).toString("latin1");
      return typeof data === "number" ? answer[0] : new sandbox.realm.Uint8Array(answer);
    }

    write(...data: unknown[]): void {
      const select = data.at(-1) instanceof Pin ? data.pop() : undefined;
      this.#exchange(data, select);
    }
  }
  return { SPI, ...Object.fromEntries(PORTS.map((port) => [`SPI${port}`, new SPI(wiring)])) };
}

function oneWireClass({ sandbox, hardware, wiring }: Context): object {
  return class OneWire {
    readonly #bus: OneWireBus;

    constructor(pin: unknown) {
      this.#bus = hardware.buses.oneWire(pinNamed(wiring, pin));
    }

    reset(): boolean {
      return this.#bus.reset();
    }

    search(command?: number): string[] {
      return sandbox.listOf(this.#bus.search(command === ALARM_SEARCH));
    }

    select(rom: string): void {
      if (typeof rom !== "string" || rom.length !== 16)
        throw new TypeError(`Invalid OneWire device address ${JSON.stringify(rom)}`);
      this.reset();
      this.write([MATCH_ROM, Buffer.from(rom, "hex")]);
    }

    skip(): void {
      this.reset();
      this.write(SKIP_ROM);
    }

    write(data: unknown): void {
      if (sandbox.alive) toBytes(data).forEach((byte) => this.#bus.exchange(byte));
    }

    read(count?: number): number | Uint8Array {
      const next = (): number => this.#bus.exchange(0xff);
      return typeof count === "number" ? new sandbox.realm.Uint8Array(Array.from({ length: count }, next)) : next();
    }
  };
}

export function busGlobals(context: Context, pins: Members): Members {
  return { ...i2cGlobals(context), ...spiGlobals(context, pins), OneWire: oneWireClass(context) };
}
