// Joins input, mode and output. Each stage pulls from the one before, so a slow reader holds back the rest.
import { messageOf, UsageError } from "../system/errors.js";
import { FileError } from "../system/file-error.js";
import { progress } from "../system/terminal.js";
import { openDestination, type Kept } from "./destination.js";
import { decoded, encoded } from "./formats.js";
import { afterIv, withIvFirst } from "./iv-first.js";
import type { Settings } from "./mode.js";
import { MODES } from "./modes.js";
import type { Chunks } from "./reader.js";
import { bareInput, sealedInput } from "./recognise.js";
import { settingsFrom, type Flags } from "./settings.js";
import { openSource, type Source } from "./source.js";
import { withheld } from "./spool.js";
import { TextError } from "./text-pieces.js";

/** As SP 800-38D asks of an IV that is random. */
const SHORTEST_RANDOM_IV = 12;

type Direction = "encrypt" | "decrypt";

function inputOf(direction: Direction, { chunks, name }: Source, { mode, from }: Flags): Chunks {
  const ciphertext = direction === "decrypt" && mode !== "cmac";
  if (ciphertext && mode === "sealed" && !from) return sealedInput(chunks, name);
  const bytes = decoded(chunks, from ?? "raw", name);
  return ciphertext && mode !== "sealed" ? bareInput(bytes, from !== undefined) : bytes;
}

/** Refuses too long an input: at once if its size is known. */
async function* limited(input: Chunks, limit: number, size = 0): Chunks {
  function check(length: number): void {
    if (length > limit)
      throw new Error(`it is over ${limit} bytes, the limit of this mode and IV; use the default mode`);
  }
  check(size);
  let length = 0;
  for await (const chunk of input) {
    check((length += chunk.length));
    yield chunk;
  }
}

function resultOf(direction: Direction, source: Source, flags: Flags, settings: Settings): Chunks {
  const mode = MODES[flags.mode];
  const attachedTag = direction === "decrypt" && !settings.tag ? settings.tagLength : 0;
  const attachedIv = direction === "decrypt" && flags.ivFirst ? settings.iv.length : 0;
  const limit = (mode.limit?.(settings) ?? Infinity) + attachedTag + attachedIv;
  const size = (flags.from ?? "raw") === "raw" ? source.size : undefined;
  const framed = direction === "encrypt" ? withIvFirst : afterIv;
  const transform = flags.ivFirst ? framed(mode[direction]) : mode[direction];
  return transform(limited(inputOf(direction, source, flags), limit, size), settings);
}

function keptFiles(direction: Direction, input: string | number, { keyFile, mode }: Flags): Kept {
  const kept: Kept = { "it holds the key": keyFile };
  if (direction === "encrypt" && mode === "cmac") {
    kept["it is the input, and mode cmac writes only a tag"] = input;
  }
  return kept;
}

/** Runs either command. */
export async function crypt(
  direction: Direction,
  path: string,
  flags: Flags,
  readKey: () => Uint8Array | undefined,
): Promise<void> {
  if (direction === "decrypt" && flags.ivFirst && flags.iv) {
    throw new UsageError("--iv-first takes the IV from the input; leave out --iv");
  }
  const settings = settingsFrom(flags, readKey);
  if (direction === "encrypt" && flags.ivFirst && !flags.iv && settings.iv.length < SHORTEST_RANDOM_IV) {
    throw new UsageError(
      `a random IV of under ${SHORTEST_RANDOM_IV} bytes may repeat; give a longer --iv-length, or an --iv that is never used twice`,
    );
  }
  const input = path === "-" ? 0 : path;
  const destination = openDestination(flags.out, flags.force === true, keptFiles(direction, input, flags), input);
  if (direction === "encrypt" && destination.terminal && flags.to === "raw") {
    throw new UsageError("raw bytes would garble the terminal; give --out, --to hex or --to base64");
  }
  const source = openSource(path, !destination.terminal);
  let written = 0;
  async function* counted(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      written += chunk.length;
      yield chunk;
    }
  }
  try {
    const result = resultOf(direction, source, flags, settings);
    const unchecked = direction === "decrypt" && MODES[flags.mode].tagLengths && !destination.atomic;
    await destination.write(counted(encoded(unchecked ? withheld(result) : result, flags.to)));
  } catch (error) {
    const named = error instanceof FileError || error instanceof TextError;
    const cause = named ? messageOf(error) : `cannot ${direction} ${source.name}: ${messageOf(error)}`;
    const warning = written && !destination.atomic ? `. Discard the ${written} bytes that were written` : "";
    throw new Error(cause + warning, { cause: error });
  } finally {
    source.close();
    if (!destination.terminal) progress("");
  }
}
