import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { recoverMessage, signRecoverable } from "../../../../host/index.js";
import { anyBytes, bytes, hex } from "../../../support/bytes.js";
import { CRYPTOPP, cryptoppDriver } from "../../../support/cryptopp.js";
import { describeWith, OPENSSL, testWith } from "../../../support/needs.js";
import { FAULTS, HASHES, NOTHING, pair, pem, room, signByHand, SIZE } from "./support.js";

const cryptopp = cryptoppDriver(new URL("cryptopp.cpp", import.meta.url));
const der = (key) => key.export({ type: key.type === "public" ? "spki" : "pkcs8", format: "der" });

const KEYS = [530, 1024, 1025, 1026, 1027, 1028, 1029, 1030, 1031, 2047, 2048, 2049].map((bits) => [bits, 17n]);
KEYS.push([1024, 3n], [3072, 65537n]);

describeWith(CRYPTOPP).each(HASHES)("against Crypto++'s RSASS<PSSR>, with %s", (hash) => {
  describe.each(KEYS)("%i bits, exponent %i", (bits, exponent) => {
    const most = room(bits, hash);
    const ask = (verb, cases) => {
      const key = der(pair(bits, exponent)[verb === "recover" ? "publicKey" : "privateKey"]);
      return cryptopp(cases.map(([data, part = NOTHING]) => [verb, hash, key, data, part]));
    };

    test("each recovers what the other signed", () => {
      const { privateKey, publicKey } = pair(bits, exponent);
      const edges = [NOTHING, new Uint8Array(most), new Uint8Array(most).fill(1)].map((message) => [message]);
      const part = fc.oneof(fc.constant(undefined), anyBytes(1, 300));
      const cases = [...edges, ...fc.sample(fc.tuple(anyBytes(0, most), part), 25)];
      const messages = cases.map(([message]) => hex(message));

      const theirs = ask("sign", cases).map(([signature]) => bytes(signature));
      expect(cases.map(([, part], at) => hex(recoverMessage(pem(publicKey), theirs[at], hash, part)))).toEqual(
        messages,
      );
      const ours = cases.map(([message, part]) => [signRecoverable(pem(privateKey), message, hash, part), part]);
      expect(ask("recover", ours).flat()).toEqual(messages);
    });

    test("it has the same limit, and refuses the same blocks", () => {
      expect(ask("room", [[NOTHING]])).toEqual([[hex(String(most))]]);
      const signed = (fault) => [signByHand(pair(bits, exponent), hash, bytes("07"), Buffer.alloc(SIZE[hash]), fault)];
      // In the first byte, the separator's top bit may lie outside the block.
      const faults = Object.values(FAULTS).filter(({ separator }) => most > 1 || !separator);
      expect(ask("recover", [{}, ...faults].map(signed))).toEqual([["07"], ...faults.map(() => new Error("invalid"))]);
    });
  });

  test("SignerFilter puts the message before the signature, and none of it inside", () => {
    const { privateKey, publicKey } = pair(1024);
    const [[output]] = cryptopp([["filter", hash, der(privateKey), "a reading", ""]]);
    const [message, signature] = [bytes(output).subarray(0, -128), bytes(output).subarray(-128)];
    expect(hex(message)).toBe(hex("a reading"));
    expect(recoverMessage(publicKey, signature, hash, message)).toEqual(NOTHING);
    expect(() => recoverMessage(publicKey, signature, hash)).toThrow("non-recoverable part");
  });

  testWith(OPENSSL)("keys that it made and saved work, once converted as our error says", () => {
    const [[privateDer, publicDer]] = cryptopp([["generate", 2048]]).map((keys) => keys.map(bytes));
    const converted = (input, ...flags) => execFileSync("openssl", ["pkey", ...flags, "-inform", "DER"], { input });
    const ours = signRecoverable(converted(privateDer), bytes("01"), hash);
    const [recovered, [theirs]] = cryptopp([
      ["recover", hash, publicDer, ours, ""],
      ["sign", hash, privateDer, bytes("02"), ""],
    ]);
    expect(recovered).toEqual(["01"]);
    expect(hex(recoverMessage(converted(publicDer, "-pubin"), bytes(theirs), hash))).toBe("02");
  });
});
