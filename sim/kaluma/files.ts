// Kaluma's littlefs, modelled by what littlefs promises: a file's contents and a rename commit whole.
//
// A mount takes its limit on metadata from whatever the C heap held. After a soft restart that is now and then so small
// that every write fails, and here it always is. Only a mount into memory that was just freed as zeros has no limit.
import type { Hardware } from "../hardware.js";
import type { Sandbox } from "../sandbox.js";

/** A nominal size for one metadata commit, so that the power can fail inside it. */
const COMMIT = 16;
/** What a mount takes of the C heap. */
const HANDLE_BYTES = 216;
const SECTORS = { base: 132, count: 128 };
const ONLY_ITS_OWN = "the simulator models no file system but the board's own, at /";

class Flash {
  constructor(
    readonly base = 0,
    readonly count = 260,
  ) {}
}

export interface FileSystem {
  modules: { fs: object; flash: object; vfs_lfs: object };
  /** Tells of bytes that went back to the C heap. */
  freed(bytes: Uint8Array): void;
}

interface Mount {
  sound: boolean;
}

type Driver = new (device: Flash) => Mount;
type Files = Map<string, Uint8Array>;

export function fileSystem(files: Files, { fuse }: Hardware, sandbox: Sandbox, restarted: boolean): FileSystem {
  /** The oldest is the one in use. */
  const mounts = [{ sound: !restarted }];
  let zeroed = false;

  function VFSLittleFS(this: Mount, { base, count }: Flash): void {
    if (base !== SECTORS.base || count !== SECTORS.count) throw new Error(ONLY_ITS_OWN);
    [this.sound, zeroed] = [zeroed, false];
  }
  const drivers = new Map([["lfs", VFSLittleFS as unknown as Driver]]);

  function commit(bytes: number): void {
    if (!mounts.length) throw new Error("No such file or directory");
    if (!mounts[0].sound) throw new Error("No space left on device");
    if (fuse.allow(bytes + COMMIT) < bytes + COMMIT) fuse.blow();
  }

  function existing(path: string): Uint8Array {
    const file = files.get(path);
    if (!file) throw new Error("No such file or directory");
    return file;
  }

  const fs = {
    exists: (path: string) => files.has(path),
    readdir: () => [...files.keys()].map((path) => path.slice(1)),
    readFile: (path: string) => new sandbox.realm.Uint8Array(existing(path)),
    writeFile: sandbox.whileAlive((path: string, bytes: Uint8Array) => {
      // Creating is a commit of its own, so a cut can leave an empty file.
      commit(0);
      if (!files.has(path)) files.set(path, new Uint8Array(0));
      commit(bytes.length);
      files.set(path, new Uint8Array(bytes));
    }),
    rename: sandbox.whileAlive((from: string, to: string) => {
      commit(0);
      files.set(to, existing(from)).delete(from);
    }),
    unlink: sandbox.whileAlive((path: string) => {
      existing(path);
      commit(0);
      files.delete(path);
    }),
    register: (type: string, driver: Driver) => void drivers.set(type, driver),
    mount(path: string, device: Flash, type: string): void {
      const Driver = drivers.get(type);
      if (path !== "/" || !Driver) throw new Error(ONLY_ITS_OWN);
      mounts.push(new Driver(device));
    },
    unmount: (path: string) => void (path === "/" && mounts.shift()),
  };
  return {
    modules: { fs, flash: { Flash }, vfs_lfs: { VFSLittleFS } },
    freed: (bytes) => void (zeroed = bytes.length === HANDLE_BYTES && !bytes.some(Boolean)),
  };
}
