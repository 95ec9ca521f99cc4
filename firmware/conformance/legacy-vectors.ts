import { run, type Vector } from "./vectors.js";

/** MARC4: RFC 6229, at its first offset and at the default one. Two-Track-MAC: NESSIE's, of one block and of two. */
export function eachLegacyVector(visit: (vector: Vector) => void): void {
  function keystream(name: string, key: string, after: number[], output: string): void {
    visit({ name, forward: "marc4", before: [key], after, input: "00000000000000000000000000000000", output });
  }

  function nessie(name: string, input: string, output: string): void {
    visit({ name, forward: "ttmac", before: ["00112233445566778899aabbccddeeff01234567"], input, output });
  }

  keystream("RFC 6229, 40 bits at 0", run(1, 5), [0], "b2396305f03dc027ccc3524a0a1118a8");
  keystream("RFC 6229, 128 bits at 256", run(1, 16), [], "d39d566bc6bce3010768151549f3873f");
  nessie("Two-Track-MAC 3", "616263", "70bfd1029797a5c16da5b557a1f0b2779b78497e");
  nessie("Two-Track-MAC 7", run(0x41, 26) + run(0x61, 26) + run(0x30, 10), "54bac392a886806d169556fcbb6789b54fb364fb");
}
