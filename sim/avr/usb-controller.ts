// The ATmega32U4's USB device controller, which avr8js lacks. Every endpoint has one buffer, and there is no suspend.
import type { CPU } from "avr8js";

/** The controller as the bus sees it. A call gives `undefined` or `false` where the device would answer "not yet". */
export interface UsbController {
  /** Called when the device joins the bus, and when an endpoint has a packet ready. */
  onChange?: () => void;
  readonly attached: boolean;
  readonly address: number;
  reset(): void;
  setup(bytes: number[]): boolean;
  stalled(endpoint: number): boolean;
  take(endpoint: number): number[] | undefined;
  give(endpoint: number, bytes: number[]): boolean;
}

const [PLLCSR, UHWCON, USBCON, UDCON, UDINT, UDIEN, UDADDR] = [0x49, 0xd7, 0xd8, 0xe0, 0xe1, 0xe2, 0xe3];
const [UEINTX, UENUM, UECONX, UECFG0X, UECFG1X] = [0xe8, 0xe9, 0xeb, 0xec, 0xed];
const [UEIENX, UEDATX, UEBCLX] = [0xf0, 0xf1, 0xf2];
const [PLOCK, PLLE, PINDIV, UVREGE, OTGPADE, FRZCLK, USBE, DETACH, ADDEN] = [1, 2, 16, 1, 16, 32, 128, 1, 128];
const [SOFI, EORSTI] = [4, 8];
const [TXINI, RXOUTI, RXSTPI, RWAL, FIFOCON] = [1, 4, 8, 32, 128];
const [EPEN, STALLRQ, EPDIR, ALLOC] = [1, 32, 1, 2];
const VECTORS = { general: 0x14, endpoint: 0x16 };
const CYCLES_A_FRAME = 16_000;

class Endpoint {
  control = 0;
  type = 0;
  memory = 0;
  flags = 0;
  enables = 0;
  received: number[] = [];
  written: number[] = [];
  ready?: number[];

  get usable(): boolean {
    return (this.control & EPEN) !== 0 && (this.memory & ALLOC) !== 0;
  }

  get isControl(): boolean {
    return this.type >> 6 === 0;
  }

  get size(): number {
    return 8 << ((this.memory >> 4) & 7);
  }

  get status(): number {
    const open = this.type & EPDIR ? this.written.length < this.size : this.received.length > 0;
    return this.flags | (this.flags & FIFOCON && open ? RWAL : 0);
  }

  free(): void {
    this.ready = undefined;
    this.flags |= this.isControl ? TXINI : this.type & EPDIR ? TXINI | FIFOCON : 0;
  }

  /** A flag is cleared by writing 0 to it, and that hands the buffer over. */
  writeFlags(value: number): void {
    const cleared = this.flags & ~value;
    this.flags &= value;
    if (cleared & (this.isControl ? RXSTPI | RXOUTI : FIFOCON)) this.received = [];
    if (cleared & RXSTPI) this.free();
    else if (this.isControl ? cleared & TXINI : cleared & FIFOCON && this.type & EPDIR) {
      const packet = this.written.splice(0);
      // Towards the host, this bit discards the packet.
      if (!this.isControl && value & RXOUTI) this.free();
      else this.ready = packet;
    }
  }
}

export function createUsbController(cpu: CPU): UsbController {
  const { data } = cpu;
  const blank = (): Endpoint[] => Array.from({ length: 8 }, () => new Endpoint());
  let endpoints = blank();
  let framing = false;
  data[USBCON] = FRZCLK;
  data[UDCON] = DETACH;

  function raise(address: number, wanted: unknown): void {
    const interrupt = { address, constant: true, flagRegister: 0, flagMask: 0, enableRegister: 0, enableMask: 0 };
    if (wanted) cpu.queueInterrupt(interrupt);
    else cpu.clearInterrupt(interrupt, false);
  }

  function update(): void {
    const wanting = endpoints.some(({ flags, enables }) => flags & enables);
    raise(VECTORS.general, data[UDINT] & data[UDIEN]);
    raise(VECTORS.endpoint, wanting);
    // Frames are counted only for a program that asks, so that any other can sleep through them.
    if (framing || !(data[UDIEN] & SOFI)) return;
    framing = true;
    cpu.addClockEvent(startFrame, CYCLES_A_FRAME);
  }

  function startFrame(): void {
    framing = false;
    data[UDINT] |= SOFI;
    update();
  }

  function onWrite(address: number, write: (value: number, endpoint: Endpoint) => unknown): void {
    cpu.writeHooks[address] = (value): boolean => {
      const endpoint = endpoints[data[UENUM] & 7];
      write(value, endpoint);
      update();
      if (address === UDCON || endpoint.ready) controller.onChange?.();
      return true;
    };
  }

  function onRead(address: number, read: (endpoint: Endpoint) => number): void {
    cpu.readHooks[address] = (): number => read(endpoints[data[UENUM] & 7]);
  }

  onWrite(PLLCSR, (value) => (data[PLLCSR] = value & PLLE ? value | PLOCK : value & ~PLOCK));
  onWrite(UDCON, (value) => (data[UDCON] = value));
  onWrite(UDINT, (value) => (data[UDINT] &= value));
  onWrite(UDIEN, (value) => (data[UDIEN] = value));
  onWrite(UECONX, (value, endpoint) => (endpoint.control = value));
  onWrite(UECFG0X, (value, endpoint) => (endpoint.type = value));
  onWrite(UECFG1X, (value, endpoint) => ((endpoint.memory = value), endpoint.free()));
  onWrite(UEIENX, (value, endpoint) => (endpoint.enables = value));
  onWrite(UEINTX, (value, endpoint) => endpoint.writeFlags(value));
  onWrite(UEDATX, (value, { written, size }) => written.length < size && written.push(value));
  onRead(UEINTX, ({ status }) => status);
  onRead(UEDATX, ({ received }) => received.shift() ?? 0);
  onRead(UEBCLX, ({ received, written }) => received.length + written.length);

  const controller: UsbController = {
    get attached(): boolean {
      const clocked = data[PLLCSR] === (PINDIV | PLLE | PLOCK) && !(data[USBCON] & FRZCLK);
      const powered = (data[UHWCON] & UVREGE) !== 0 && (data[USBCON] & (USBE | OTGPADE)) === (USBE | OTGPADE);
      return clocked && powered && !(data[UDCON] & DETACH);
    },
    get address(): number {
      return data[UDADDR] & ADDEN ? data[UDADDR] & ~ADDEN : 0;
    },
    reset(): void {
      endpoints = blank();
      data[UDADDR] = 0;
      data[UDINT] |= EORSTI;
      update();
    },
    setup(bytes): boolean {
      const [endpoint] = endpoints;
      if (!endpoint.usable) return false;
      Object.assign(endpoint, { control: EPEN, flags: RXSTPI, received: [...bytes], written: [], ready: undefined });
      update();
      return true;
    },
    stalled: (number) => (endpoints[number].control & STALLRQ) !== 0,
    take(number): number[] | undefined {
      const endpoint = endpoints[number];
      const packet = endpoint.usable ? endpoint.ready : undefined;
      if (packet) endpoint.free();
      update();
      return packet;
    },
    give(number, bytes): boolean {
      const endpoint = endpoints[number];
      const busy = endpoint.isControl ? RXSTPI | RXOUTI : FIFOCON;
      if (!endpoint.usable || endpoint.flags & busy) return false;
      endpoint.received = [...bytes];
      endpoint.flags |= endpoint.isControl ? RXOUTI : RXOUTI | FIFOCON;
      update();
      return true;
    },
  };
  return controller;
}
