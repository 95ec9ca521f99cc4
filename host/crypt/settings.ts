// Checks what was asked of `encrypt` or `decrypt` against its mode.
import { randomBytes } from "node:crypto";
import { UsageError } from "../system/errors.js";
import type { Format } from "./formats.js";
import type { Settings } from "./mode.js";
import { MODES } from "./modes.js";

const NOTHING = new Uint8Array(0);

export const PADDINGS = ["pkcs7", "zero", "none"] as const;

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
  ivFirst?: boolean;
  ivLength?: number;
  /** False for --no-padding. */
  padding?: (typeof PADDINGS)[number] | false;
}

function refuseUnused(flags: Flags): void {
  const mode = MODES[flags.mode];
  const unused = Object.entries({
    "--iv": flags.iv && !mode.ivLengths,
    "--aad": flags.aad && !mode.takesAad,
    "--tag": flags.tag && !mode.tagLengths,
    "--tag-length": flags.tagLength && !mode.tagLengths,
    "--iv-first": flags.ivFirst && !mode.ivLengths,
    "--no-padding": flags.padding === false && !mode.pads,
    "--padding": flags.padding && flags.padding !== "none" && !mode.pads,
  }).find(([, given]) => given);
  if (unused) throw new UsageError(`mode ${flags.mode} takes no ${unused[0]}; leave it out, or give another --mode`);
}

/** With --iv-first and no --iv, it is random. In decrypting, the input's first bytes then take its place. */
function ivFrom({ mode, iv, ivFirst, ivLength }: Flags): Uint8Array {
  const { ivLengths: lengths, usualIvLength } = MODES[mode];
  if (ivLength !== undefined && (iv || !ivFirst)) throw new UsageError("--iv-length goes with --iv-first and no --iv");
  if (!lengths) return NOTHING;
  if (ivFirst && !iv) {
    const length = ivLength ?? usualIvLength ?? (lengths[0] === lengths[1] ? lengths[0] : 0);
    if (length >= lengths[0] && length <= lengths[1]) return randomBytes(length);
    throw new UsageError(`mode ${mode} needs an --iv-length of ${[...new Set(lengths)].join(" to ")} bytes`);
  }
  if (iv && iv.length >= lengths[0] && iv.length <= lengths[1]) return iv;
  const expected = [...new Set(lengths)].join(" to ");
  const hint = "An IV is read as hex or base64, unless text: stands before its characters";
  throw new UsageError(`mode ${mode} needs an --iv of ${expected} bytes${iv ? `, not ${iv.length}. ${hint}` : ""}`);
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
  const { padding = "pkcs7", aad = NOTHING, tag } = flags;
  return { key, iv, tagLength, aad, tag, padding: padding === "zero" ? padding : padding === "pkcs7" };
}
