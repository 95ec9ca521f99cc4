export type { Reading } from "./bthome/decode.js";
export type { BthomeObject } from "./bthome/encoders.js";
export * as bthome from "./bthome/objects.js";
export { createBoardLink, type BoardLinkOptions } from "./link/board.js";
export type { Ccm, LinkStats, Refusal } from "./link/channel.js";
export { createHostLink, type HostLink, type HostLinkOptions, type LinkMessage } from "./link/host.js";
export type { LinkKeys } from "./link/keys.js";
export type { Link } from "./link/outbox.js";
export { decodeReadings, encodeReadings } from "./link/readings.js";
