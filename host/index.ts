export type { Backend, Firmware, Transport } from "../src/hal/profile.js";
export { buildFirmware, type BuildOptions } from "./toolchain/bundler/firmware.js";
export type { Device } from "./keys/device.js";
export { readKeyring } from "./keys/keyring.js";
export { provision } from "./toolchain/provision.js";
export { deriveKeys, type DeviceKeys } from "./keys/derive.js";
export { createReceiver, type Receiver, type ReceiverOptions } from "./gateway/receiver/receiver.js";
export type { Result, Status } from "./results/result.js";
export { openState, type StateFile } from "./gateway/state/file.js";
