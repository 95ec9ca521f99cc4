// The real noble and bleno in this process, each on an HCI socket that the test gives it.
import { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { onTestFinished } from "vitest";

const require = createRequire(import.meta.url);

// Both find this in place of the package that opens the kernel's socket. They outlive this module, so it keeps no state.
const driver = require.resolve("@stoprocent/bluetooth-hci-socket");
require.cache[driver] = { id: driver, loaded: true, exports: { loadDriver: (Socket) => Socket } };

function create(library, socket) {
  const unused = [socket];
  function Socket() {
    // For each connection bleno opens one more, to the kernel's management channel, which it needs only for pairing.
    return unused.pop() ?? Object.assign(new EventEmitter(), { bindControl() {}, start() {}, stop() {}, write() {} });
  }
  const Bindings = require(`@stoprocent/${library}/lib/hci-socket/bindings`);
  return new (require(`@stoprocent/${library}/lib/${library}`))(new Bindings({ hciDriver: Socket }));
}

export function nobleOn(socket) {
  const noble = create("noble", socket);
  onTestFinished(() => noble.stop());
  return noble;
}

export function blenoOn(socket) {
  const bleno = create("bleno", socket);
  onTestFinished(() => {
    bleno.stop();
    // It would poll for ever.
    bleno._bindings._hci.pollIsDevUp = () => {};
  });
  return bleno;
}
