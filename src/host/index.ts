export type { Backend, Firmware, Transport } from "../hal/profile.js";
export { buildFirmware, type BuildOptions } from "./build/firmware.js";
export type { Device } from "./keyring/device.js";
export { readKeyring } from "./keyring/file.js";
export { deriveKeys, provision, type DeviceKeys } from "./provision.js";
export { createReceiver, type Receiver, type ReceiverOptions } from "./receiver/receiver.js";
export type { Result, Status } from "./receiver/result.js";
export { openState, type StateFile } from "./receiver/state-file.js";
