// Espruino's serial ports, and which of them is the console.
import type { Port } from "../port.js";
import { nothing, type Context, type Members } from "./context.js";
import { toBytes, toText } from "./data.js";

/** The least that a connection carries in one notification. */
const BLE_PAYLOAD = 20;
const XOFF_XON = Uint8Array.of(0x13, 0x11);
/** Bytes that a port keeps while it has no listener. */
const KEPT_BYTES = 512;
const PORTS =
  "Serial1 Serial2 Serial3 Serial4 Serial5 Serial6 USB Bluetooth LoopbackA LoopbackB Terminal Telnet SWDCON";

interface Line {
  name: string;
  /** An nRF52 has no default pins. Without them its UART stays dead, and nothing is thrown. */
  needsPins: boolean;
  connected: boolean;
  unread: string;
  send(bytes: Buffer): void;
}

/** The ports, and the members of `E` that move the console. A port that is not the link's leads nowhere. */
export function serialGlobals({ sandbox, hardware, events }: Context): { globals: Members; E: Members } {
  const { profile, uart, bluetooth, random } = hardware;
  const uartName = profile.console === "Serial1" ? "Serial2" : "Serial1";
  const lines = new WeakMap<object, Line>();
  let device: string | null = profile.console ?? "Bluetooth";
  let forced = false;

  /** Until it is forced, the console goes to whichever of these two is in use. */
  const isConsole = (name: string): boolean => (forced ? name === device : ["Serial1", "Bluetooth"].includes(name));

  function setConsole(to: unknown, force: unknown): void {
    device = to === null || typeof to === "string" ? to : lines.get(to as object)!.name;
    forced = !!force;
    bluetooth.consoleOpen = !forced || isConsole(uartName) || isConsole("Bluetooth");
  }

  function receive(port: object, text: string): void {
    const line = lines.get(port)!;
    sandbox.interrupt(() => {
      if (!events.fire(port, "data", line.unread + text)) line.unread = (line.unread + text).slice(0, KEPT_BYTES);
      else line.unread = "";
    });
  }

  class Serial {
    constructor() {
      lines.set(this, { name: "", needsPins: false, connected: true, unread: "", send: nothing });
    }
    setup(baud?: number, pins?: { tx?: unknown; rx?: unknown }): void {
      const line = lines.get(this)!;
      if (line.name === uartName) uart.baud = baud! > 0 ? baud! : 9600;
      line.connected = !line.needsPins || (pins?.tx !== undefined && pins.rx !== undefined);
    }
    unsetup(): void {
      lines.get(this)!.connected = false;
    }
    write(...data: unknown[]): void {
      const { connected, send } = lines.get(this)!;
      if (connected) sandbox.whileAlive(send)(toBytes(data));
    }
    print(data: unknown): void {
      this.write(String(data));
    }
    println(data: unknown): void {
      this.write(`${String(data)}\r\n`);
    }
    available(): number {
      return lines.get(this)!.unread.length;
    }
    read(count = 0): string {
      const line = lines.get(this)!;
      const text = line.unread.slice(0, count || undefined);
      line.unread = line.unread.slice(text.length);
      return text;
    }
    inject(...data: unknown[]): void {
      receive(this, toText(data));
    }
    isConnected(): boolean {
      return lines.get(this)!.name !== "Bluetooth" || bluetooth.connected;
    }
    setConsole(force?: boolean): void {
      setConsole(this, force);
    }
    flush(): void {}
  }

  const ports = Object.fromEntries(PORTS.split(" ").map((name) => [name, new Serial()]));
  for (const name in ports) lines.get(ports[name])!.name = name;

  function connect(name: string, far: Port, more: Partial<Line>): void {
    const line = Object.assign(lines.get(ports[name])!, more);
    far.receive = (bytes): void => {
      if (!sandbox.alive) return;
      if (isConsole(name)) hardware.log(`console: took ${bytes.length} received bytes as code`);
      else if (line.connected) receive(ports[name], toText(bytes));
    };
  }

  function notify(bytes: Buffer): void {
    for (let at = 0; bluetooth.connected && at < bytes.length; at += BLE_PAYLOAD) {
      // Flow control is always on for this port, and breaks in wherever it likes.
      if (random() < 0.1) bluetooth.port.send(XOFF_XON);
      bluetooth.port.send(bytes.subarray(at, at + BLE_PAYLOAD));
    }
  }

  const needsPins = profile.transports.includes("ble-uart");
  connect(uartName, uart, { needsPins, connected: !needsPins, send: uart.send });
  connect("Bluetooth", bluetooth.port, { send: notify });
  lines.get(ports.LoopbackA)!.send = (bytes): void => receive(ports.LoopbackB, toText(bytes));
  lines.get(ports.LoopbackB)!.send = (bytes): void => receive(ports.LoopbackA, toText(bytes));

  return {
    globals: { Serial, ...ports },
    E: {
      setConsole: (to: unknown, options?: { force?: boolean }) => setConsole(to, options?.force),
      getConsole: () => device,
    },
  };
}
