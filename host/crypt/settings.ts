// Checks what was asked of `encrypt` or `decrypt` against its mode.
import { UsageError } from "../system/errors.js";
import type { Format } from "./formats.js";
import type { Settings } from "./mode.js";
import { MODES } from "./modes.js";

const NOTHING = new Uint8Array(0);

export interface Flags {
  keyFile?: string;
  out: string;
  force?: boolean;
  mode: string;
  from?: Format;
  to: Format;
  iv?: Uint8Array;
  aad?: Uint8Array;
  tag?: Uint8Array;
  tagLength?: number;
  padding: boolean;
}

function refuseUnused(flags: Flags): void {
  const mode = MODES[flags.mode];
  const unused = Object.entries({
    "--iv": flags.iv && !mode.ivLengths,
    "--aad": flags.aad && !mode.takesAad,
    "--tag": flags.tag && !mode.tagLengths,
    "--tag-length": flags.tagLength && !mode.tagLengths,
    "--no-padding": !flags.padding && !mode.pads,
  }).find(([, given]) => given);
  if (unused) throw new UsageError(`mode ${flags.mode} takes no ${unused[0]}; leave it out, or give another --mode`);
}

function ivFrom({ mode, iv }: Flags): Uint8Array {
  const lengths = MODES[mode].ivLengths;
  if (!lengths) return NOTHING;
  if (iv && iv.length >= lengths[0] && iv.length <= lengths[1]) return iv;
  const expected = [...new Set(lengths)].join(" to ");
  throw new UsageError(`mode ${mode} needs an --iv of ${expected} bytes${iv ? `, not ${iv.length}` : ""}`);
}

/** A short --tag needs --tag-length too, so that whoever supplies the tag cannot choose a weak one. */
function tagLengthFrom({ mode, tag, tagLength = 16 }: Flags): number {
  const lengths = MODES[mode].tagLengths;
  if (lengths && !lengths.includes(tagLength)) {
    throw new UsageError(`--tag-length: mode ${mode} takes ${lengths.join(", ")}, not ${tagLength}`);
  }
  if (tag && tag.length !== tagLength) {
    throw new UsageError(`--tag is ${tag.length} bytes, and --tag-length is ${tagLength}`);
  }
  return tagLength;
}

/** Checks the flags against their mode, and reads the key. */
export function settingsFrom(flags: Flags, readKey: () => Uint8Array | undefined): Settings {
  refuseUnused(flags);
  const iv = ivFrom(flags);
  const tagLength = tagLengthFrom(flags);
  const key = readKey();
  if (!key) throw new UsageError("give --key-file or --key; to make a key: openssl rand -hex 32 > my.key");
  return { key, iv, tagLength, aad: flags.aad ?? NOTHING, tag: flags.tag, padding: flags.padding };
}
