import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createBoard } from "../../sim/index.js";
import { buildFirmware, deriveKeys, provision } from "../../host/index.js";
import { bytes, hex, K, M } from "./bytes.js";

/** K is the bind key, and also the secret behind the link's keys. */
export const KEYS = { ...deriveKeys(bytes(K), 0x123456), bindKey: bytes(K) };

/** Builds an app from its source, in a folder far from the project. */
export async function buildApp(source, options = {}) {
  const folder = mkdtempSync(join(tmpdir(), "sensorseal-app-"));
  writeFileSync(join(folder, "app.ts"), source);
  try {
    return await buildFirmware({ board: "PUCKJS", app: join(folder, "app.ts"), ...options });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Sends the objects P. */
export const CLIMATE_APP = `import { bthome, startBeacon } from "sensorseal/firmware";
startBeacon({ seconds: 1, read: () => [bthome.humidity(50.55), bthome.temperature(25.06)] });`;

/** A simulated board at address M, still off. `sealed` and `faults` collect its adverts and the faults it names. */
export function beaconBoard(firmware, { counter = 100, files = provision(firmware, KEYS, counter), ...options } = {}) {
  const board = createBoard({ firmware, files, address: M, ...options });
  const sealed = [];
  const faults = [];
  board.onAdvert((advert) => {
    if (advert[4] === 0x16) sealed.push(advert);
    else if (advert.length > 3) faults.push(Buffer.from(advert.subarray(5)).toString());
  });
  return { board, sealed, faults, serviceData: () => sealed.map((advert) => hex(advert.subarray(7))) };
}
