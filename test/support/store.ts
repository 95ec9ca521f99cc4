import { checkAtPowerOn, createStorage } from "../../sim/espruino/storage.js";
import { createFlash, createFuse, PowerCut } from "../../sim/flash.js";
import { createRandom } from "../../sim/random.js";

/** The HAL's Store over simulated Espruino Storage, with no board around it. */
export function simulatedStore(files, { size = 8192, page = 4096, seed = 1, image } = {}) {
  let dead = false;
  const fuse = createFuse(() => (dead = true));
  const flash = createFlash(size, page, fuse, createRandom(seed));
  const storage = createStorage(flash);
  if (image) flash.bytes.set(image);
  for (const [name, content] of Object.entries(files)) storage.write(name, content);
  fuse.written = 0;
  const powered =
    (action) =>
    (...values) => {
      if (dead) throw new PowerCut();
      return action(...values);
    };
  const store = {
    read: (name) => storage.read(name) && new Uint8Array(Buffer.from(storage.read(name), "latin1")),
    write: powered(storage.write),
    erase: powered(storage.erase),
    list: storage.list,
  };
  function powerOn() {
    dead = false;
    checkAtPowerOn(flash);
  }
  return { store, storage, flash, fuse, powerOn, isDead: () => dead };
}
