// Key delivery as docs/link-format.md gives it, on node:crypto alone, and a search for keys in what was overheard.
import { createCipheriv, createPrivateKey, createPublicKey, diffieHellman } from "node:crypto";
import { bytes } from "./bytes.js";
import { nodeCcm } from "./oracle.js";

const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

export function x25519Pair(secret) {
  const key = joined(bytes("302e020100300506032b656e04220420"), secret);
  const privateKey = createPrivateKey({ key, format: "der", type: "pkcs8" });
  return { privateKey, publicKey: createPublicKey(privateKey) };
}

export function nodeX25519(secret, point = joined([9], Buffer.alloc(31))) {
  const key = joined(bytes("302a300506032b656e032100"), point);
  const publicKey = createPublicKey({ key, format: "der", type: "spki" });
  return diffieHellman({ privateKey: x25519Pair(secret).privateKey, publicKey });
}

/** SP 800-38B, over OpenSSL's CBC. */
export function nodeCmac(key, data) {
  const chain = (blocks) => createCipheriv("aes-128-cbc", key, Buffer.alloc(16)).update(blocks).subarray(-16);
  const number = (block) => BigInt(`0x${block.toString("hex")}`);
  const double = (value) => BigInt.asUintN(128, value << 1n) ^ ((value >> 127n) * 0x87n);
  const first = double(number(chain(Buffer.alloc(16))));
  const whole = data.length > 0 && data.length % 16 === 0;
  const padded = whole ? joined(data) : joined(data, [0x80], Buffer.alloc(15 - (data.length % 16)));
  const last = number(padded.subarray(-16)) ^ (whole ? first : double(first));
  return chain(joined(padded.subarray(0, -16), bytes(last.toString(16).padStart(32, "0"))));
}

const kdf = (key, label, context = []) => nodeCmac(key, joined([0, 0, 0, 1], label, [0], context, [0, 0, 0, 128]));

export const nodeDeliveryKey = (shared, hostPoint, boardPoint) =>
  kdf(nodeCmac(Buffer.alloc(16), shared), "sensorseal 1 delivery", joined(hostPoint, boardPoint));

export const nodeSeal = (key, file, data) =>
  Buffer.from(nodeCcm(key, Buffer.from(file.padEnd(13, "\0")), data, 16), "hex");

export const nodeProof = (keys, challenge, identity = []) =>
  joined(...keys.map((key) => nodeCmac(kdf(key, "sensorseal 1 proof"), joined(challenge, identity))));

export const nodeReport = (key, challenge, file, text) =>
  nodeSeal(kdf(key, "sensorseal 1 report", challenge), file, Buffer.from(text));

/** Six bytes: by chance, one search in a million finds so many. */
const RUN = 6;

/** What a text may stand for: itself, escapes, lists of numbers, and hex or base64 at any offset, to any depth. */
function readingsOf(text, depth = 2) {
  const decoded = [
    ...(text.match(/[\w+/-]{8,}/g) ?? []).flatMap((word) =>
      [0, 1, 2, 3].map((at) => Buffer.from(word.slice(at), "base64")),
    ),
    ...(text.match(/[\da-f]{12,}/gi) ?? []).flatMap((word) => [0, 1].map((at) => Buffer.from(word.slice(at), "hex"))),
    Buffer.from((text.match(/\d+/g) ?? []).map(Number)),
    Buffer.from(
      text.replace(/\\+(?:x|u00)([\da-f]{2})/gi, (_, code) => String.fromCharCode(parseInt(code, 16))),
      "latin1",
    ),
  ];
  const all = joined(...decoded).toString("latin1");
  return [text, ...(depth ? readingsOf(all, depth - 1) : [all])];
}

/** The names of those keys of which a text shows a part. */
export function keysShown(text, keys) {
  const readings = readingsOf(text, 1);
  const runsOf = (key) => Array.from({ length: 17 - RUN }, (_, at) => joined(key).toString("latin1", at, at + RUN));
  const shows = (run) => readings.some((reading) => reading.includes(run));
  return Object.keys(keys).filter((name) => keys[name].length === 16 && runsOf(keys[name]).some(shows));
}

/** A terminal that adds all that is typed and printed to `heard`. */
export function overheard(terminal, heard) {
  return {
    async type(lines, ...more) {
      heard.push(lines.join("\n"));
      heard.push(await terminal.type(lines, ...more));
      return heard.at(-1);
    },
  };
}
