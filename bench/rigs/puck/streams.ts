// Byte streams to the board. Neither heeds XOFF: that is the host's job.
import type { ByteStream } from "../../../src/hal/interfaces.js";
import type { Machine } from "./machine.js";

const [DEFAULT_MTU, ATT_HEADER] = [23, 3];

export interface Central {
  /** Milliseconds between connection events, from 7.5. By default, whatever the board asks for. */
  interval?: number;
  /** From 23 to 53. */
  mtu?: number;
}

/** The Nordic UART. `write` queues all its bytes at once, as packets that each wait for the last one's response. */
export interface Bluetooth extends ByteStream {
  /** Resolves at the packet's response, as noble's `writeAsync` does. */
  writePacket(packet: Uint8Array): Promise<void>;
  closed: Promise<void>;
  close(): void;
}

/** A serial adapter. The pins are the board's, and by default those of its console. */
export interface Wiring {
  baud?: number;
  rx?: number;
  tx?: number;
}

const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString("hex");

export function connect(machine: Machine, { interval, mtu = DEFAULT_MTU }: Central = {}): Bluetooth {
  // The end of an earlier connection is not for this one's listeners.
  machine.advance(0);
  if (!machine.command("connect", interval ?? null, mtu)) throw new Error("the Puck.js takes no connection");
  const unanswered: ((error?: Error) => void)[] = [];
  let listener: ((bytes: Uint8Array) => void) | undefined;
  let open = true;
  let onClosed!: () => void;
  const subscriptions = [
    machine.on("notified", ({ data }) => listener?.(Buffer.from(data, "hex"))),
    machine.on("written", () => unanswered.shift()?.()),
    machine.on("disconnected", end),
  ];

  function end(): void {
    open = false;
    for (const stop of subscriptions) stop();
    for (const answer of unanswered.splice(0)) answer(new Error("the connection ended"));
    onClosed();
  }

  function queue(packet: Uint8Array, answer: (error?: Error) => void): void {
    if (!open) return answer(new Error("the connection ended"));
    unanswered.push(answer);
    machine.command("write", hex(packet));
  }

  return {
    closed: new Promise((resolve) => (onClosed = resolve)),
    onData: (next) => (listener = next),
    write(bytes): void {
      const size = mtu - ATT_HEADER;
      for (let at = 0; at < bytes.length; at += size) queue(bytes.subarray(at, at + size), () => undefined);
    },
    writePacket: (packet) =>
      new Promise((resolve, reject) => queue(packet, (error) => (error ? reject(error) : resolve()))),
    close(): void {
      if (open) machine.command("disconnect");
      end();
    },
  };
}

/** An adapter holds the RX pin high, so one that is there at power-on gets the console, at 9,600 baud. */
export function wire(machine: Machine, { baud = 9600, rx = 29, tx = 28 }: Wiring = {}): ByteStream {
  let stop: (() => void) | undefined;
  machine.command("wire", baud, rx, tx);
  return {
    write: (bytes) => void machine.command("send", hex(bytes)),
    onData(listener): void {
      stop?.();
      stop = machine.on("serial", ({ data }) => listener(Buffer.from(data, "hex")));
    },
  };
}

/** The value of an expression, through JSON, from the console at the end of this stream. It takes the listener. */
export function evaluate(machine: Machine, console: ByteStream, expression: string): unknown {
  let heard = "";
  console.onData((bytes) => (heard += Buffer.from(bytes).toString("latin1")));
  // 0x10 turns the echo off for one line.
  const line = `\x10try{print("<<"+JSON.stringify([${expression}])+">>")}catch(e){print("<<"+JSON.stringify(""+e)+">>")}\n`;
  console.write(Buffer.from(line, "latin1"));
  const answer = (): string | undefined => /<<(["[].*)>>\r\n/.exec(heard)?.[1];
  machine.until(answer);
  const outcome = JSON.parse(answer()!) as unknown[] | string;
  if (typeof outcome === "string") throw new Error(`the Puck.js threw ${outcome}`);
  return outcome[0];
}
