import { hex } from "../../support/bytes.js";

function sequence(length) {
  let [a, b] = [Math.imul(0xdead4bad, length), 1];
  return Uint8Array.from({ length }, () => ([a, b] = [b, (a + b) | 0])[1] >>> 24);
}

/** RFC 7693 appendix E: the hash of the plain and keyed digests of each length, over messages of each length. */
export function selfTest(hash, createHash, digestLengths, messageLengths) {
  const all = createHash({ length: 32 });
  for (const length of digestLengths) {
    for (const data of messageLengths.map(sequence)) {
      all.update(hash(data, { length })).update(hash(data, { length, key: sequence(length) }));
    }
  }
  return hex(all.digest());
}
