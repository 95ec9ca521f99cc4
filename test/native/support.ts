import { createCipheriv } from "node:crypto";
import { join } from "node:path";
import fc from "fast-check";
import { bundle } from "../../src/host/build/bundle.js";
import { packageRoot } from "../../src/host/package.js";
import { anyBytes, anyKey } from "../support/bytes.js";

/** Ciphertext and tag, from node:crypto. */
export function nodeSeal(key, nonce, data, tagLength, aad = new Uint8Array(0)) {
  const cipher = createCipheriv(`aes-${key.length * 8}-ccm`, key, nonce, { authTagLength: tagLength });
  cipher.setAAD(aad, { plaintextLength: data.length });
  // An empty array with no buffer behind it makes OpenSSL skip the tag, so the data is always a view.
  const body = cipher.update(Buffer.concat([data, Buffer.alloc(1)]).subarray(0, data.length));
  return new Uint8Array(Buffer.concat([body, cipher.final(), cipher.getAuthTag()]));
}

export const anyMessage = fc.record({
  key: anyKey,
  nonce: anyBytes(7, 13),
  data: anyBytes(0, 70),
  tagLength: fc.constantFrom(4, 6, 8, 10, 12, 14, 16),
  aad: fc.option(anyBytes(0, 40), { nil: undefined }),
});

/** The module as it ships. */
export const thumbModule = () =>
  bundle({ input: join(packageRoot, "firmware/modules/aes-ccm-thumb.ts"), kind: "module" });

/** A device module made of this source, which imports as if it lay in firmware/. */
function moduleOf(source) {
  const input = join(packageRoot, "firmware/entry.ts");
  return bundle({ input, kind: "module", replace: { [input]: source } });
}

/** The sealer under names that survive the bundler. */
export const sealerModule = () =>
  moduleOf(`import { createSealer } from "./backends/thumb.js";
    export function sealer(key) {
      const made = createSealer(key);
      return { nonce: made.nonce_, message: made.message_, seal: made.seal_ };
    }`);
