// Loaded into every process of a test run. The only ways from Node to a Bluetooth adapter are these native addons.
const RADIO = /node_modules[\\/](@[\w-]+[\\/])?(bluetooth-hci-socket|noble[\w-]*|bleno|usb)[\\/]/;
const { dlopen } = process;

process.dlopen = (module, file, ...rest) => {
  if (RADIO.test(file)) throw new Error("tests may not load a Bluetooth driver");
  return dlopen(module, file, ...rest);
};
