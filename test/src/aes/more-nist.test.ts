import { expect, test } from "vitest";
import { aes, cfbDecrypt, cfbEncrypt, fastAes, gcmOpen, gcmSeal, ofb } from "../../../src/aes/index.js";
import { bytes, hex } from "../../support/bytes.js";
import { nistCases, vectorFiles, VECTORS } from "../../support/vectors.js";
import { describeWith } from "../../support/needs.js";

const modeOf = (file, decrypting) => (file.includes("OFB") ? ofb : decrypting ? cfbDecrypt : cfbEncrypt);
const sides = ({ DECRYPT, PLAINTEXT, CIPHERTEXT }) => (DECRYPT ? [CIPHERTEXT, PLAINTEXT] : [PLAINTEXT, CIPHERTEXT]);

/** The inner loop of AESAVS section 6.4: each input is the output from two steps before. */
function monteCarlo(file, found) {
  const cipher = fastAes(bytes(found.KEY));
  const mode = modeOf(file, found.DECRYPT);
  let iv = bytes(found.IV);
  let input = bytes(sides(found)[0]);
  let previous = iv;
  for (let step = 0; step < 1000; step++) {
    const output = mode(cipher, iv, input);
    iv = mode === ofb ? output.map((byte, at) => byte ^ input[at]) : found.DECRYPT ? input : output;
    [input, previous] = [previous, output];
  }
  return previous;
}

describeWith(VECTORS)("NIST's response files", () => {
  const files = vectorFiles("nist-aes", /^(CFB128|OFB)/);

  test("are all there", () => {
    expect(files.flatMap(nistCases)).toHaveLength(5476);
  });

  test.for(files)("%s", (file) => {
    const cases = nistCases(file);
    const run = (found) =>
      file.includes("MCT")
        ? monteCarlo(file, found)
        : modeOf(file, found.DECRYPT)(aes(bytes(found.KEY)), bytes(found.IV), bytes(sides(found)[0]));
    expect(cases.map((found) => hex(run(found)))).toEqual(cases.map((found) => sides(found)[1]));
  });

  test("GCM opens and seals each good case, and refuses each bad one", () => {
    const cases = nistCases("nist-gcm/gcmDecrypt128.rsp");
    expect(cases).toHaveLength(7875);
    for (const { Key, IV, CT, AAD, Tag, PT, FAIL } of cases) {
      const call = (mode, data) => hex(mode(aes(bytes(Key)), bytes(IV), bytes(data), Tag.length / 2, bytes(AAD)));
      if (FAIL) expect(() => call(gcmOpen, CT + Tag)).toThrow(/^auth/);
      else expect([call(gcmOpen, CT + Tag), call(gcmSeal, PT)]).toEqual([PT, CT + Tag]);
    }
  });
});
