// The wires between a board and its parts, from one power-on to the next cut. All of a board's I2C ports lead to one
// bus, and so do its SPI ports. The lines are pulled up, so silence reads as 0xFF.
import { oneWireCrc } from "./crc.js";
import type { Exchange, Model, Part, Surroundings } from "./model.js";

export interface OneWireBus {
  /** False if nothing answers. */
  reset(): boolean;
  exchange(byte: number): number;
  /** Each ROM in hex, in the order in which a search finds them. */
  search(alarmedOnly: boolean): string[];
}

export interface Buses {
  i2cPresent(address: number): boolean;
  /** False and undefined are a NACK. */
  i2cWrite(address: number, bytes: Uint8Array): boolean;
  i2cRead(address: number, count: number): Uint8Array | undefined;
  spiExchange(bytes: Uint8Array): Uint8Array;
  /** Any output may be a chip select. */
  onOutput(pin: string, high: boolean): void;
  oneWire(pin: string): OneWireBus;
}

export interface Bench extends Omit<Surroundings, "stretch"> {
  /** The one name of a pin that may have several. */
  pinName(pin: string | number): string;
  note(text: string): void;
  /** Whether `now` moves on by itself during a transfer, as on an emulated CPU. */
  takesTime?: boolean;
}

/** Milliseconds for an interpreter to make a call, and for a byte at 100 kHz. 1-Wire takes 8 slots of 70 µs. */
const [CALL_TIME, BYTE_TIME, ONE_WIRE_BYTE_TIME] = [1.5, 0.09, 0.56];
const [READ_ROM, MATCH_ROM, SKIP_ROM] = [0x33, 0x55, 0xcc];

const hex = (address: number): string => `0x${address.toString(16).padStart(2, "0")}`;

/** Whoever pulls the line low wins. */
function together(exchanges: Iterable<Exchange>, byte: number): number {
  return [...exchanges].reduce<number>((line, exchange) => line & (exchange(byte) ?? 0xff), 0xff);
}

function romOf({ id }: NonNullable<Part["oneWire"]>): Buffer {
  if (!/^[\da-f]{14}$/i.test(id)) throw new Error("a 1-Wire part's id is 14 hex digits");
  const bytes = Buffer.from(id, "hex");
  return Buffer.of(...bytes, oneWireCrc(bytes));
}

/** A part's answer to all that follows a reset: a ROM command and then, if that chose it, its own commands. */
function afterReset(part: NonNullable<Part["oneWire"]>): Exchange {
  const rom = romOf(part);
  let at = 0;
  let step: Exchange = (command) => {
    step = command === SKIP_ROM ? part.select() : command === READ_ROM || command === MATCH_ROM ? walkRom : ignore;

    function walkRom(byte: number): number | void {
      if (command === MATCH_ROM && byte !== rom[at]) return void (step = ignore);
      if (++at === rom.length) step = part.select();
      return command === READ_ROM ? rom[at - 1] : undefined;
    }
  };
  const ignore = (): void => undefined;
  return (byte) => step(byte);
}

/** A search takes the 0 branch first, and a ROM goes out low bit first. */
function searchKey(rom: Buffer): string {
  return [...rom].map((byte) => [...byte.toString(2).padStart(8, "0")].reverse().join("")).join("");
}

export function createBuses(models: Model[], bench: Bench): Buses {
  const { sensors, after, setPin, pinName, note } = bench;
  let onBus = 0;
  const now = (): number => bench.now() + onBus;
  const stretch = (milliseconds: number): void => void (onBus += milliseconds);
  const spend = bench.takesTime ? (): void => undefined : stretch;
  const parts = models.map((model) => {
    const part = model({ sensors, now, stretch, after, setPin });
    if (typeof part !== "object" || !part) throw new Error("a model must give an object, such as { i2c: { … } }");
    return part;
  });

  const i2c = new Map<number, NonNullable<Part["i2c"]>>();
  for (const side of parts.flatMap((part) => part.i2c ?? [])) {
    if (side.address !== (side.address & 127)) throw new Error("a part's I2C address is a number from 0 to 0x7f");
    if (i2c.has(side.address)) throw new Error(`two parts are at I2C address ${hex(side.address)}`);
    i2c.set(side.address, side);
  }
  const placed = <T extends { pin?: string | number }>(side?: T): (T & { pin?: string })[] =>
    side ? [{ ...side, pin: side.pin === undefined ? undefined : pinName(side.pin) }] : [];
  const spi = parts.flatMap((part) => placed(part.spi));
  const oneWire = parts.flatMap((part) => placed(part.oneWire));
  const selected = new Map<object, { pin: string; exchange?: Exchange }>();
  const oneWireBuses = new Map<string, OneWireBus>();

  function addressed(address: number, count: number): Part["i2c"] {
    spend(CALL_TIME + (count + 1) * BYTE_TIME);
    if (!i2c.has(address)) note(`nothing is attached at I2C address ${hex(address)}`);
    return i2c.get(address);
  }

  function createOneWire(pin: string): OneWireBus {
    const present = oneWire.filter((part) => (part.pin ?? pin) === pin);
    let listening: Exchange[] = [];
    if (!present.length) note(`nothing is attached to 1-Wire on ${pin}`);
    return {
      reset: () => (listening = present.map(afterReset)).length > 0,
      exchange(byte): number {
        stretch(ONE_WIRE_BYTE_TIME);
        return byte & together(listening, byte);
      },
      search(alarmedOnly): string[] {
        listening = [];
        const roms = present.filter((part) => !alarmedOnly || part.alarmed?.()).map(romOf);
        return roms.sort((a, b) => searchKey(a).localeCompare(searchKey(b))).map((rom) => rom.toString("hex"));
      },
    };
  }

  return {
    i2cPresent: (address) => !!addressed(address, 0),
    i2cWrite(address, bytes): boolean {
      const part = addressed(address, bytes.length);
      return !!part && part.write?.(new Uint8Array(bytes)) !== false;
    },
    i2cRead(address, count): Uint8Array | undefined {
      const answer = addressed(address, count)?.read?.(count);
      return answer && Uint8Array.from({ length: count }, (_, at) => answer[at] ?? 0xff);
    },
    onOutput(pin, high): void {
      for (const part of spi.filter((other) => (other.pin ?? pin) === pin)) {
        const current = selected.get(part);
        if (high && current?.pin === pin) selected.delete(part);
        if (!high && current?.pin !== pin) selected.set(part, { pin });
      }
    },
    spiExchange(bytes): Uint8Array {
      spend(CALL_TIME + bytes.length * BYTE_TIME);
      if (!selected.size) note(spi.length ? "no part on SPI has its chip select low" : "nothing is attached to SPI");
      const exchanges = spi.flatMap((part) =>
        selected.has(part) ? (selected.get(part)!.exchange ??= part.select()) : [],
      );
      return Uint8Array.from(bytes, (byte) => together(exchanges, byte));
    },
    oneWire(pin): OneWireBus {
      if (!oneWireBuses.has(pin)) oneWireBuses.set(pin, createOneWire(pin));
      return oneWireBuses.get(pin)!;
    },
  };
}
