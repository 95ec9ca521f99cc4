import type { Vector } from "./vectors.js";

/** CBC-CS3: RFC 3962 appendix B, where each input is the start of one sentence. */
export function eachStealingVector(visit: (vector: Vector) => void): void {
  const sentence = "4920776f756c64206c696b65207468652047656e6572616c20476175277320436869636b656e2c20706c656173652c20";
  [
    "c6353568f2bf8cb4d8a580362da7ff7f97",
    "fc00783e0efdb2c1d445d4c8eff7ed2297687268d6ecccc0c07b25e25ecfe5",
    "39312523a78662d5be7fcbcc98ebf5a897687268d6ecccc0c07b25e25ecfe584",
    "97687268d6ecccc0c07b25e25ecfe584b3fffd940c16a18c1b5549d2f838029e39312523a78662d5be7fcbcc98ebf5",
    "97687268d6ecccc0c07b25e25ecfe5849dad8bbb96c4cdc03bc103e1a194bbd839312523a78662d5be7fcbcc98ebf5a8",
  ].forEach((output) => {
    visit({
      name: `RFC 3962, ${output.length / 2} bytes`,
      forward: "cbcCtsEncrypt",
      inverse: "cbcCtsDecrypt",
      key: "636869636b656e207465726979616b69",
      before: ["00000000000000000000000000000000"],
      input: sentence.substr(0, output.length),
      output,
    });
  });
}
