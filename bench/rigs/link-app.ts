// The app whose link is measured, and the host's frames for it.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildFirmware, deriveKeys } from "../../host/index.js";
import { aes, ccmOpen, ccmSeal } from "../../src/aes/index.js";
import type { Backend, Firmware } from "../../src/hal/profile.js";
import { sealedWire } from "../../src/transport/link/channel.js";
import { identityOf } from "../../src/transport/link/format.js";
import { inFolder } from "../folder.js";

export const LENGTH = 512;
export const KEYS = deriveKeys(new Uint8Array(16), 0x123456);
/** The board takes one counter as it boots. */
export const FIRST_COUNTER = 101;
/** The app sends a message when this pin rises. */
export const SEND_PIN = 1;

const APP = `import { startLink } from "sensorseal/firmware";
const message = new Uint8Array(${LENGTH});
global.taken = 0;
const link = (global.link = startLink({ onCommand: (bytes) => (global.taken += bytes.length) }));
setWatch(() => link.send(message), D${SEND_PIN}, { repeat: true, edge: "rising" });`;

/** For a Puck.js, over BLE. */
export function buildLinkApp(backend: Backend, openConsole = false): Promise<Firmware> {
  return inFolder((folder) => {
    const app = join(folder, "app.ts");
    writeFileSync(app, APP);
    return buildFirmware({ board: "PUCKJS", transport: "ble-uart", backend, app, openConsole });
  });
}

/** A frame with this many bytes of payload, as it goes on the wire. */
export function fromHost(kind: number, counter: number, length: number): Uint8Array {
  const keys = { identity_: identityOf(KEYS.device, KEYS.keyId), sending_: aes(KEYS.downlinkKey), receiving_: 0 };
  return sealedWire({ aes, ccmOpen, ccmSeal }, keys, kind, counter, new Uint8Array(length));
}
