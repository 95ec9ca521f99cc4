// Updatable boards, and a host that updates them, on one virtual clock.
import { createHash, createPrivateKey, createPublicKey, randomBytes, verify } from "node:crypto";
import { requestsOver } from "../../host/gateway/update.js";
import { provision } from "../../host/index.js";
import { updatableFirmware } from "../../host/toolchain/update/firmware.js";
import { signImage } from "../../host/toolchain/update/image.js";
import { transferImage } from "../../host/toolchain/update/transfer.js";
import { createBoard } from "../../sim/index.js";
import { createHostLink } from "../../src/transport/link/host.js";
import { M } from "./bytes.js";
import { buildApp, KEYS } from "./firmware.js";

const PKCS8_PREFIX = Buffer.from("302e020100300506032b657004220420", "hex");

/** The same Ed25519 key in each run. */
export const signerNamed = (name) =>
  createPrivateKey({
    key: Buffer.concat([PKCS8_PREFIX, createHash("sha256").update(name).digest()]),
    format: "der",
    type: "pkcs8",
  });

export const SIGNER = signerNamed("release");

/** Apps that send this count, so that a test can tell which of them runs. */
export const beaconSending = (count, more = "") => `import { bthome, startBeacon } from "sensorseal/firmware";
startBeacon({ seconds: 5, read: () => [bthome.count(${count})] }); ${more}`;

export const linkSending = (count, more = "") => `import { bthome, startLink } from "sensorseal/firmware";
const link = startLink({ seconds: 30, read: () => [bthome.count(${count})], onCommand: (bytes) => link.send(bytes) }); ${more}`;

export const programOf = (source, options = {}) => buildApp(source, { updatable_: true, ...options });

/** A program that sends 77, with another count and more code, and with no build. */
export function variant(program, count, more = "") {
  const parts = program.code.split(/\b77\b/);
  if (parts.length !== 2) throw new Error("the program does not hold its count just once");
  return { ...program, code: `${parts.join(count)};${more}` };
}

export const signed = (program, version, key = SIGNER) => ({
  image: signImage(program, version, key),
  key: createPublicKey(key),
  signer: "a test's key",
});

/** What `flash --updatable` installs, with this program as version 1. */
export const firmwareWith = (program) => updatableFirmware(signed(program, 1).image, SIGNER);

/** Reads a key from its 32 bytes. */
export function nodeVerifies(key, message, signature) {
  const x = Buffer.from(key).toString("base64url");
  return verify(null, message, createPublicKey({ key: { kty: "OKP", crv: "Ed25519", x }, format: "jwk" }), signature);
}

/**
 * Boot code that has node:crypto answer for the verifier in flash, from the very bytes that the loader feeds it. The
 * real one takes 32 million emulated cycles each time. Other native code runs as ever.
 */
export const QUICK_VERIFIER = `(function (call, buffer) {
  var last;
  E.toArrayBuffer = function (text) { return (last = buffer(text)); };
  E.nativeCall = function (at, signature, code) { return code ? call(at, signature, code) : verifierOn(function () { return last; }); };
})(E.nativeCall, E.toArrayBuffer);`;

export function verifierOn(job) {
  const fed = [];
  return (_, request) => {
    if (request !== -4) return (fed.push(Buffer.from(new Uint8Array(job(), 0, request === -3 ? 96 : request))), 0);
    const [start, ...pieces] = fed;
    return nodeVerifies(start.subarray(0, 32), Buffer.concat(pieces), start.subarray(32)) ? 1 : 2;
  };
}

/** A simulated board, still off. Only with `native` does it run the real verifier. */
export function updatableBoard(firmware, { native = false, ...options } = {}) {
  return createBoard({
    firmware: native ? firmware : { ...firmware, code: QUICK_VERIFIER + firmware.code },
    files: provision(firmware, KEYS),
    address: M,
    globals: { verifierOn },
    ...options,
  });
}

/** The host's end on a stream. `messages` collects what the board sends, in hex. */
export function hostOn(stream, clock, { keys = KEYS, seconds = 90 } = {}) {
  const messages = [];
  let last = -1;
  const link = createHostLink({
    stream,
    clock,
    random: randomBytes,
    keysFor: () => keys,
    lastCounter: () => last,
    onMessage: ({ counter, bytes }) => void ((last = counter), messages.push(Buffer.from(bytes).toString("hex"))),
  });
  const requests = requestsOver(link, clock, seconds, () => "silence");
  const update = (image, hooks = {}) => transferImage(image, { ...requests, onProgress() {}, onTrial() {}, ...hooks });
  return { link, messages, ask: requests.ask, update };
}

/** A simulated board's Nordic UART, which connects again whenever there is something to write. */
export const centralOf = ({ ble }) => ({
  onData: ble.onData,
  write: (bytes) => void (ble.connect() && ble.write(bytes)),
});

/** Runs a clock until the promise settles, or until `stops` says so. */
export async function settle(clock, promise, stops = () => false) {
  let settled = false;
  void promise.catch(() => undefined).then(() => (settled = true));
  for (const end = clock.now + 900_000; !settled; clock.step()) {
    if (stops()) return undefined;
    if (clock.now > end) throw new Error("still waiting after 15 virtual minutes");
    for (let turn = 0; turn < 12; turn++) await null;
  }
  return promise;
}
