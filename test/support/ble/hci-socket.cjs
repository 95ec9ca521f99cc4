// Loaded into a command and the Espruino CLI, in place of the kernel's raw HCI socket. It reaches the rig's controller
// through the unix socket HCI_RIG. HCI_FAULT makes it fail as the kernel's would, and HCI_UNINSTALLED hides packages.
const { EventEmitter } = process.getBuiltinModule("node:events");
const Module = process.getBuiltinModule("node:module");
const { connect } = process.getBuiltinModule("node:net");

const { HCI_RIG, HCI_FAULT, HCI_UNINSTALLED = "" } = process.env;
const failure = (code, text) => Object.assign(new Error(`${code}, ${text}`), { code });

class HciSocket extends EventEmitter {
  constructor() {
    super();
    if (HCI_FAULT === "no Bluetooth in the kernel") throw failure("EAFNOSUPPORT", "Address family not supported");
  }
  bindRaw() {
    if (HCI_FAULT === "no adapter") throw failure("ENODEV", "No such device");
  }
  start() {
    let held = Buffer.alloc(0);
    this.socket ??= connect(HCI_RIG).on("error", () => {});
    this.socket.removeAllListeners("data").on("data", (bytes) => {
      for (
        held = Buffer.concat([held, bytes]);
        held.length && held.length > held[0];
        held = held.subarray(1 + held[0])
      ) {
        this.emit("data", Buffer.from(held.subarray(1, 1 + held[0])));
      }
    });
  }
  write(packet) {
    if (HCI_FAULT === "no permission") this.emit("error", failure("EPERM", "Operation not permitted"));
    else if (this.isDevUp()) this.socket?.write(Buffer.of(packet.length, ...packet));
  }
  stop() {
    this.socket?.end();
  }
  isDevUp = () => HCI_FAULT !== "off";
  setFilter() {}
  static loadDriver = () => HciSocket;
}

const { _load: load, _resolveFilename: resolve } = Module;
const isHidden = (name) => HCI_UNINSTALLED.split(" ").includes(name);
Module._load = function (name, ...rest) {
  return /^@\w+\/bluetooth-hci-socket$/.test(name) && !isHidden(name) ? HciSocket : load.call(this, name, ...rest);
};
Module._resolveFilename = function (name, ...rest) {
  if (isHidden(name)) throw failure("MODULE_NOT_FOUND", `Cannot find module '${name}'`);
  return resolve.call(this, name, ...rest);
};
