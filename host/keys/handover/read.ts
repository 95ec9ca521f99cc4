// Reads what `keys import` is given: a hand-over file, or a plain keyring.
import type { KeyObject } from "node:crypto";
import { decodeText, readSmallFile } from "../../system/read.js";
import { parseKeyring } from "../keyring.js";
import { HANDOVER_FORMAT, LARGEST_HANDOVER, openEnvelope, parseEnvelope, type Envelope } from "./envelope.js";
import { checkedParcel, type Parcel } from "./parcel.js";

/** The envelope of a hand-over file, or the devices of a keyring. */
export function readImport(path: string): Envelope | Parcel {
  const bytes = readSmallFile(path, LARGEST_HANDOVER);
  const text = decodeText(bytes);
  const format = /"format"\s*:\s*"(sensorseal-(?:handover|keyring))"/.exec(text);
  if (!format) throw new Error(`${path} is neither a hand-over file nor a keyring`);
  if (format[1] === HANDOVER_FORMAT) {
    // Mail and chat put words around the file, and break its long lines. None of its values holds a space.
    const object = text.slice(text.lastIndexOf("{", format.index), text.lastIndexOf("}") + 1);
    return parseEnvelope(object.replace(/\s+/g, ""), path);
  }
  return checkedParcel({ devices: parseKeyring(bytes, path), seen: {} }, path);
}

export function openParcel(envelope: Envelope, privateKey: KeyObject, path: string): Parcel {
  const text = openEnvelope(envelope, privateKey, path);
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch {
    // The parser's own message would quote the text.
    throw new Error(`${path} cannot be imported: what it wraps is not JSON`);
  }
  return checkedParcel(content, path);
}
