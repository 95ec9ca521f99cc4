import { expect, test } from "vitest";
import {
  aes,
  cbcDecrypt,
  cbcEncrypt,
  ccmOpen,
  ccmSeal,
  ecbDecrypt,
  ecbEncrypt,
  fastAes,
} from "../../../src/aes/index.js";
import { bytes, hex } from "../../support/bytes.js";
import { ccmCases, nistCases, vectorFiles, VECTORS } from "../../support/vectors.js";
import { describeWith, SLOW, testWith } from "../../support/needs.js";

/** One round of the AESAVS Monte Carlo test for CBC: a thousand blocks, each fed by the one before last. */
function monteCarlo(cipher, iv, first, decrypting) {
  let [chain, input, previous, output] = [iv, first, iv, undefined];
  for (let i = 0; i < 1000; i++) {
    output = (decrypting ? cbcDecrypt : cbcEncrypt)(cipher, chain, input);
    [chain, input, previous] = [decrypting ? input : output, previous, output];
  }
  return output;
}

describeWith(VECTORS).each([aes, fastAes])("NIST CAVP, %o", (expand) => {
  testWith(SLOW)("every CBC case, Monte Carlo included", () => {
    const files = vectorFiles("nist-aes", /^CBC/);
    let count = 0;
    for (const file of files) {
      for (const { KEY, IV, PLAINTEXT, CIPHERTEXT, DECRYPT } of nistCases(file)) {
        const [input, expected] = DECRYPT ? [CIPHERTEXT, PLAINTEXT] : [PLAINTEXT, CIPHERTEXT];
        const cipher = expand(bytes(KEY));
        const run = file.includes("MCT") ? monteCarlo : DECRYPT ? cbcDecrypt : cbcEncrypt;
        expect(hex(run(cipher, bytes(IV), bytes(input), run === monteCarlo ? DECRYPT : undefined)), file).toBe(
          expected,
        );
        if (/^0+$/.test(IV) && input.length === 32 && run !== monteCarlo) {
          expect(hex((DECRYPT ? ecbDecrypt : ecbEncrypt)(cipher, bytes(input)))).toBe(expected);
        }
        count++;
      }
    }
    expect(count).toBe(8214 / 3);
  });

  test("every CCM case", () => {
    const cases = vectorFiles("nist-ccm", /rsp$/).flatMap(ccmCases);
    expect(cases.length).toBe(1920);
    for (const { key, nonce, aad, payload, sealed, tagLength } of cases) {
      const run = (mode, data) => hex(mode(expand(bytes(key)), bytes(nonce), bytes(data), tagLength, bytes(aad)));
      if (payload === undefined) expect(() => run(ccmOpen, sealed)).toThrow(/^auth/);
      else expect([run(ccmSeal, payload), run(ccmOpen, sealed)]).toEqual([sealed, payload]);
    }
  });
});
