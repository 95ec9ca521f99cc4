// The host's end of key delivery, as steps for a console. firmware/installer.ts is the board's.
import { createCipheriv, createDecipheriv, createPublicKey, diffieHellman } from "node:crypto";
import { generateKeyPairSync, randomBytes, type KeyPairKeyObjectResult } from "node:crypto";
import { aes, cmac } from "../../../src/aes/index.js";
import { deliveryKey, nonceOf, proofOf, reportKey, type Mac } from "../../../src/transport/delivery.js";
import { lastKey } from "../../../src/transport/key-file.js";
import { ownModule } from "../../system/package.js";
import { bundle } from "../bundler/bundle.js";
import { from } from "../bundler/target.js";
import type { Files } from "./attached.js";
import { same } from "./checks.js";
import { garbled, type Step } from "./console.js";
import { SLOTS, type HeldKeys } from "./held-keys.js";

/** Every byte takes time at the console, so a script gets only the functions that it calls. */
const PARTS = { prover: "prove", taker: "prove, agree, take", reporter: "report" };
export type Part = keyof typeof PARTS;

const LINE = 1500;
const CHALLENGE = 16;
const TAG = 16;
const TAGGED = { authTagLength: TAG };
const quote = JSON.stringify;

const mac: Mac = (key, data) => cmac(aes(key), data);

const built: Partial<Record<Part, Promise<string>>> = {};

/** The code is the same for every Cortex-M board. */
function build(part: Part): Promise<string> {
  const entry = ownModule("firmware/target/entry");
  const replace = { [entry]: `export { ${PARTS[part]} } ${from("firmware/installer")}` };
  return bundle({ input: entry, kind: "module", replace, espruino: true });
}

/** Code in a board's RAM. */
export interface Installer {
  /** The global that holds it. Each has its own, so runs that overlap share no state. */
  name: string;
  load: Step[];
  remove: Step;
}

export async function createInstaller(part: Part): Promise<Installer> {
  const name = `ssK${randomBytes(4).toString("hex")}`;
  const source = `(function(exports){${await (built[part] ??= build(part))};return exports})({})`;
  const pieces = source.match(new RegExp(`[^]{1,${LINE}}`, "g"))!;
  const codes = pieces.map((piece, at) => `global.${name}${at ? "+=" : "="}${quote(piece)}`);
  codes.push(`${codes.pop()},${name}=eval(${name})`);
  return {
    name,
    load: codes.map((code) => ({ what: "load the key installer", code })),
    remove: { what: "drop the key installer", code: `delete global.${name}` },
  };
}

function bytesCode(bytes: Uint8Array): string {
  return `E.toUint8Array(atob("${Buffer.from(bytes).toString("base64")}"))`;
}

function bytesIn(answer: unknown): Buffer {
  if (typeof answer !== "string" || !/^[\w+/]*={0,2}$/.test(answer)) throw garbled();
  return Buffer.from(answer, "base64");
}

/** A challenge to both key files. */
export interface Challenge {
  /** An expression for the board's answer, which is a string. */
  answerBy(installer: Installer): string;
  heldKeys(answer: unknown): HeldKeys;
}

export function newChallenge(challenge: Uint8Array = randomBytes(CHALLENGE)): Challenge {
  const slots = Object.entries(SLOTS);
  return {
    answerBy: ({ name }) =>
      `${quote(slots)}.map(function(file){return btoa(${name}.prove(file[0],file[1],${bytesCode(challenge)})||"")}).join()`,
    heldKeys(answer): HeldKeys {
      const proofs = typeof answer === "string" ? answer.split(",").map(bytesIn) : [];
      if (proofs.length !== slots.length) throw garbled();
      const held: HeldKeys = {};
      slots.forEach(([file, slot], at) => {
        if (!proofs[at].length) return;
        // A proof is as long as the keys that it is for.
        if (proofs[at].length !== ((slot - 4) & ~15)) throw garbled();
        held[file] = (body): boolean => same(proofs[at], proofOf(mac, body, challenge));
      });
      return held;
    },
  };
}

/** One exchange of public keys. It is for one run, which seals each file once. */
export interface Exchange {
  /** An expression for the board's public key. */
  answerBy(installer: Installer): string;
  /** Steps that fill these blank key files. */
  takeSteps(installer: Installer, answer: unknown, files: Files): Step[];
}

function sharedSecret({ privateKey }: KeyPairKeyObjectResult, point: Buffer): Buffer {
  try {
    const key = { kty: "OKP", crv: "X25519", x: point.toString("base64url") };
    return diffieHellman({ privateKey, publicKey: createPublicKey({ key, format: "jwk" }) });
  } catch {
    // OpenSSL refuses a point of the wrong length, or of small order.
    throw garbled();
  }
}

export function newExchange(pair = generateKeyPairSync("x25519")): Exchange {
  const hostPoint = pair.publicKey.export({ type: "spki", format: "der" }).subarray(-32);
  return {
    answerBy: ({ name }) => `btoa(${name}.agree(${bytesCode(hostPoint)}))`,
    takeSteps({ name }, answer, files): Step[] {
      const boardPoint = bytesIn(answer);
      const key = deliveryKey(mac, sharedSecret(pair, boardPoint), hostPoint, boardPoint);
      return Object.entries(files).map(([file, bytes]) => {
        const cipher = createCipheriv("aes-128-ccm", key, nonceOf(file), TAGGED);
        const sealed = [cipher.update(bytes.subarray(0, SLOTS[file])), cipher.final(), cipher.getAuthTag()];
        const code = `${name}.take(${quote(file)},${bytesCode(Buffer.concat(sealed))},${bytes.length})`;
        return { what: `write ${file}`, code };
      });
    },
  };
}

/** A way to fetch one text that may quote a key. */
export interface SealedReport {
  /** An expression for the sealed form of `text`, itself an expression. */
  answerBy(installer: Installer, text: string): string;
  /** Throws on a bad tag. */
  open(answer: unknown): string;
}

/** `keys` are the key files that the board has. */
export function newReport(keys: Files, challenge: Uint8Array = randomBytes(CHALLENGE)): SealedReport {
  const [[file, bytes]] = Object.entries(keys);
  return {
    answerBy: ({ name }, text) =>
      `btoa(${name}.report(${quote(file)},${SLOTS[file]},${bytesCode(challenge)},E.toUint8Array(${text})))`,
    open(answer): string {
      const sealed = bytesIn(answer);
      const key = reportKey(mac, lastKey(bytes, SLOTS[file])!, challenge);
      const decipher = createDecipheriv("aes-128-ccm", key, nonceOf(file), TAGGED);
      decipher.setAuthTag(sealed.subarray(-TAG));
      return Buffer.concat([decipher.update(sealed.subarray(0, -TAG)), decipher.final()]).toString("latin1");
    },
  };
}
