import { bme280 } from "./bme280.js";
import { ds18b20 } from "./ds18b20.js";
import type { Model } from "./model.js";
import { sht3x } from "./sht3x.js";

function addressAmong(name: string, where: string | undefined, addresses: number[]): number {
  if (where === undefined || addresses.includes(+where)) return +(where ?? addresses[0]);
  throw new Error(`a ${name} is at ${addresses.map((address) => `0x${address.toString(16)}`).join(" or ")}`);
}

/** The model for a name such as "bme280", "sht3x@0x45" or "ds18b20@D2". `index` is its place among those attached. */
export function modelNamed(text: string, index: number): Model {
  const [, name, where] = /^([^@]*)(?:@(.+))?$/s.exec(text) ?? [];
  switch (name?.toLowerCase()) {
    case "bme280":
      return where === undefined || /^0x/i.test(where)
        ? bme280(addressAmong(name, where, [0x76, 0x77]))
        : bme280(0, where);
    case "sht3x":
      return sht3x(addressAmong(name, where, [0x44, 0x45]));
    case "ds18b20":
      return ds18b20(index + 1, where);
    default:
      throw new Error(`there is no model named ${JSON.stringify(text)}; there are bme280, sht3x and ds18b20`);
  }
}
