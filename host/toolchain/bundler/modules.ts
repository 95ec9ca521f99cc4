import { ownModule } from "../../system/package.js";
import { bundle } from "./bundle.js";

/** Each script in dist/device, with its budget in bytes. */
export const MODULE_BUDGETS: Record<string, number> = {
  "aes-ctr": 1400,
  "aes-cbc": 2200,
  "aes-ccm": 2200,
  "aes-ctr-thumb": 3250,
  "aes-cbc-thumb": 4000,
  "aes-ccm-thumb": 2400,
  "aes-fast": 2800,
  "aes-cfb": 1450,
  "aes-ofb": 1300,
  "aes-cbc-cts": 2350,
  "aes-gcm": 2600,
  "aes-cmac": 1350,
  "curve25519-thumb": 7800,
  blake2s: 2100,
  blake2b: 2800,
  marc4: 600,
  ttmac: 1600,
  dispersal: 1300,
};

export function buildModule(name: string): Promise<string> {
  return bundle({ input: ownModule(`firmware/modules/${name}`), kind: "module" });
}

/** The ready firmware in dist/device. */
export const FIRMWARE_BUDGETS = [
  { name: "beacon-puckjs", board: "PUCKJS", transport: "advert", budget: 6000 },
  { name: "link-uart-puckjs", board: "PUCKJS", transport: "uart", budget: 9000 },
  { name: "link-ble-puckjs", board: "PUCKJS", transport: "ble-uart", budget: 9000 },
  { name: "link-kaluma", board: "KALUMA_PICO", transport: "uart", budget: 10000 },
] as const;
