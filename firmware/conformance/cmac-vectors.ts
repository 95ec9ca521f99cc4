import { SP800_38A, type Vector } from "./vectors.js";

/** CMAC: the examples of SP 800-38B, whose keys and message are those of SP 800-38A. */
export function eachCmacVector(visit: (vector: Vector) => void): void {
  function example(size: number, length: number, output: string): void {
    const key = SP800_38A.keys[size];
    const name = `SP 800-38B AES-${key.length * 4}, ${length} bytes`;
    visit({ name, forward: "cmac", key, input: SP800_38A.plaintext.substr(0, length * 2), output });
  }

  example(0, 0, "bb1d6929e95937287fa37d129b756746");
  example(0, 16, "070a16b46b4d4144f79bdd9dd04a287c");
  example(0, 40, "dfa66747de9ae63030ca32611497c827");
  example(0, 64, "51f0bebf7e3b9d92fc49741779363cfe");
  example(1, 0, "d17ddf46adaacde531cac483de7a9367");
  example(2, 64, "e1992190549f6ed5696a2c056c315410");
}
