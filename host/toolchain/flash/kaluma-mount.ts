// Kaluma's file system is not safe to write as Kaluma mounts it. `remountFiles` in src/hal/kaluma.ts says why, and this
// is the same remedy as text, for the console and for the start of a program.
import { oneLine } from "./console.js";

/** An expression for the `fs` module, fit to write with. */
export const WRITABLE_FS =
  oneLine(`(fs=>{if(!fs.ssMounted&&!/2/.test(board.name)){var Lfs=require("vfs_lfs").VFSLittleFS;
  fs.register("lfs",function(disk){var zeros="A".repeat(285)+"===",mount=Object.create(Lfs.prototype);mount.make=Lfs;
  atob(zeros);atob(zeros);mount.make(disk);return mount});
  fs.mount("/",new(require("flash").Flash)(132,128),"lfs");fs.unmount("/");fs.ssMounted=true}return fs})(require("fs"))`);
