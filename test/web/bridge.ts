// Web Serial and Web Bluetooth, with the rules of the real ones, leading to a simulated board.

/** Runs in the page. `device` is the test's handle on the far end. */
function installDevices(name) {
  const failure = (kind, message = kind) => new DOMException(message, kind);
  const device = (window.device = { refuse: undefined, receive() {} });

  function choose(chosen) {
    if (!navigator.userActivation.isActive) throw failure("SecurityError");
    if (device.refuse === "choice") throw failure("NotFoundError", "No port selected by the user.");
    return chosen;
  }

  let source;
  const newReadable = () =>
    new ReadableStream({ start: (controller) => (source = controller), cancel: () => void (source = undefined) });
  const port = {
    async open({ baudRate }) {
      if (device.baudRate) throw failure("InvalidStateError");
      if (device.refuse === "open") throw failure("NetworkError", "Failed to open serial port.");
      port.readable = newReadable();
      port.writable = new WritableStream({ write: (bytes) => window.toBoard([...bytes]) });
      Object.assign(device, {
        baudRate,
        receive: (bytes) => source?.enqueue(Uint8Array.from(bytes)),
        glitch() {
          source.error(failure("FramingError"));
          port.readable = newReadable();
        },
        drop() {
          source.error(failure("NetworkError"));
          port.readable = source = null;
        },
      });
    },
    async close() {
      if (port.readable?.locked || port.writable.locked) throw new TypeError("Cannot close a locked stream");
      device.baudRate = undefined;
    },
  };

  const uuid = (part) => `6e40000${part}-b5a3-f393-e0a9-e50e24dcca9e`;
  let busy = false;
  const toBoard = {
    async writeValueWithResponse(bytes) {
      if (busy || bytes.length > 20 || !device.connected) throw failure("NetworkError");
      busy = true;
      await window.toBoard([...bytes]);
      busy = false;
    },
  };
  const fromBoard = Object.assign(new EventTarget(), {
    async startNotifications() {
      device.receive = (bytes) => {
        fromBoard.value = new DataView(Uint8Array.of(0x7e, ...bytes, 0x7e).buffer, 1, bytes.length);
        fromBoard.dispatchEvent(new Event("characteristicvaluechanged"));
      };
    },
  });
  const peripheral = Object.assign(new EventTarget(), { name });
  peripheral.gatt = {
    async connect() {
      if (device.refuse === "open") throw failure("NetworkError", "Connection attempt failed.");
      Object.assign(device, { connected: true, drop: peripheral.gatt.disconnect });
    },
    disconnect() {
      if (!device.connected) return;
      Object.assign(device, { connected: false, receive() {} });
      peripheral.dispatchEvent(new Event("gattserverdisconnected"));
    },
    async getPrimaryService(wanted) {
      if (wanted !== uuid(1)) throw failure("NotFoundError");
      return { getCharacteristic: async (which) => ({ [uuid(2)]: toBoard, [uuid(3)]: fromBoard })[which] };
    },
  };

  Object.defineProperties(navigator, {
    serial: { value: { requestPort: async () => choose(port) } },
    bluetooth: { value: { requestDevice: async () => choose(peripheral) } },
  });
}

/** Joins a page to a stream. The result has all that the page wrote, and `deaf` stops that reaching the board. */
export async function bridge(page, stream, name) {
  const wire = { written: [], lastWrite: 0, deaf: false };
  await page.exposeFunction("toBoard", (bytes) => {
    wire.written.push(...bytes);
    wire.lastWrite = Date.now();
    if (!wire.deaf) stream.write(Uint8Array.from(bytes));
  });
  await page.addInitScript(installDevices, name);
  // The board talks on while the page loads and after it has closed.
  stream.onData((bytes) => page.evaluate((piece) => window.device?.receive(piece), [...bytes]).catch(() => {}));
  return wire;
}
