// Cases for X25519 and Ed25519, in hex. An exchange whose result is zeros must be refused.
import { createHash, createPrivateKey, createPublicKey, diffieHellman, sign, verify } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { bytes, hex } from "../../support/bytes.js";
import { upstream } from "../../support/upstream.js";

export const ZEROS = "00".repeat(32);
const NINE = "09".padEnd(64, "0");
const ALICE = "77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a";

/** RFC 7748: 5.2, with one iteration, and 6.1. */
export const RFC_EXCHANGES = [
  [
    "a546e36bf0527c9d3b16154b82465edd62144c0ac1fc5a18506a2244ba449ac4",
    "e6db6867583030db3594c1a424b15f7c726624ec26b3353b10a903a6d0ab1c4c",
    "c3da55379de9c6908e94ea4df28d084f32eccf03491c71f754b4075577a28552",
  ],
  [
    "4b66e9d4d1b4673c5ad22691957d6af5c11b6421e0ea01d42ca4169e7918ba0d",
    "e5210f12786811d3f4b7959d0538ae2c31dbe7106fc03c3efc4cd549c715a493",
    "95cbde9476e8907d7aade45cb4b873f88b595a68799fa152e6f8f7647aac7957",
  ],
  [NINE, NINE, "422c8e7a6227d7bca1350b3e2bb7279f7897b87bb6854b783c60e80311ae3079"],
  [ALICE, NINE, "8520f0098930a754748b7ddcb43ef75a0dbf3a0d26381af4eba4a98eaa9b4e6a"],
  [
    ALICE,
    "de9edb7d7b7dc1b4d35b61c2ece435373f8343c85b78674dadfc7e146f882b4f",
    "4a5d9d5ba4ce2de1728e3bf480350f25e07e21c947d19e3376f09b3c1e161742",
  ],
].map(([secret, point, result]) => ({ secret, point, result }));

/** RFC 8032, 7.1: tests 1 to 3. */
export const RFC_SIGNATURES = [
  [
    "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a",
    "",
    "e5564300c360ac729086e2cc806e828a84877f1eb8e5d974d873e065224901555fb8821590a33bacc61e39701cf9b46bd25bf5f0595bbe24655141438e7a100b",
  ],
  [
    "3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c",
    "72",
    "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00",
  ],
  [
    "fc51cd8e6218a1a38da47ed00230f0580816ed13ba3303ac5deb911548908025",
    "af82",
    "6291d657deec24024827e69c3abe01a30ce548a284743a445e3680d7db5ac3ac18ff9b538d16f290ae67f760984dc6594a7c15e9716ed28dc027beceea1ec40a",
  ],
].map(([key, message, signature]) => ({ key, message, signature, valid: true }));

const drawn = (label, length) =>
  createHash("shake256", { outputLength: length }).update(`${process.env.SEED} ${label}`).digest();

// RFC 8410's wrappings, in which 6e names X25519 and 70 Ed25519.
const der = (head, key) => ({ key: Buffer.concat([bytes(head), key]), format: "der" });
const privateKey = (id, key) => createPrivateKey({ ...der(`302e020100300506032b65${id}04220420`, key), type: "pkcs8" });
const publicKey = (id, key) => createPublicKey({ ...der(`302a300506032b65${id}032100`, key), type: "spki" });

export const randomExchanges = (count) =>
  Array.from({ length: count }, (_, index) => {
    const [secret, point] = ["secret", "point"].map((name) => drawn(name + index, 32));
    const result = diffieHellman({ privateKey: privateKey("6e", secret), publicKey: publicKey("6e", point) });
    return { secret: hex(secret), point: hex(point), result: hex(result) };
  });

/** For each length a good signature, and the same with one bit changed in the key, the signature or the message. */
export const randomSignatures = (lengths) =>
  lengths.flatMap((length) => {
    const signer = privateKey("70", drawn(`signer ${length}`, 32));
    const message = drawn(`message ${length}`, length);
    const key = createPublicKey(signer).export({ type: "spki", format: "der" }).subarray(-32);
    const good = Buffer.concat([key, sign(null, message, signer), message]);
    const bit = drawn(`bit ${length}`, 4).readUInt32LE() % (good.length * 8);
    return [good, Buffer.from(good.with(bit >> 3, good[bit >> 3] ^ (1 << (bit & 7))))].map((all) => {
      const [key, signature, message] = [all.subarray(0, 32), all.subarray(32, 96), all.subarray(96)];
      const valid = verify(null, message, publicKey("70", key), signature);
      return { key: hex(key), message: hex(message), signature: hex(signature), valid };
    });
  });

const groupsOf = (name) =>
  JSON.parse(readFileSync(join(upstream("wycheproof"), "testvectors_v1", `${name}_test.json`), "utf8")).testGroups;

export const wycheproofExchanges = () =>
  groupsOf("x25519").flatMap(({ tests }) =>
    tests.map((found) => ({ secret: found.private, point: found.public, result: found.shared })),
  );

export const wycheproofSignatures = () =>
  groupsOf("ed25519").flatMap(({ publicKey: { pk }, tests }) =>
    tests.map(({ msg, sig, result }) => ({ key: pk, message: msg, signature: sig, valid: result === "valid" })),
  );
