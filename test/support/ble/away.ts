import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** For NODE_OPTIONS: what it holds now, and then this file of ours. */
export const withPreload = (file) =>
  `${process.env.NODE_OPTIONS ?? ""} --require ${JSON.stringify(require.resolve(`./${file}`))}`;

/** Points this process and its children away from the machine's own system bus and adapters. */
export function keepFromRadio() {
  const { env } = process;
  for (const name in env) if (/^(NOBLE|BLENO|BLUETOOTH_HCI_SOCKET|HCI_CHANNEL)_/.test(name)) delete env[name];
  env.DBUS_SYSTEM_BUS_ADDRESS = "unix:path=/nonexistent/system-bus";
  if (!env.NODE_OPTIONS?.includes("no-addons.cjs")) env.NODE_OPTIONS = withPreload("no-addons.cjs");
  require("./no-addons.cjs");
}
