import { run, SP800_38A, type Vector } from "./vectors.js";

/** CFB128 and OFB: SP 800-38A appendices F.3.13 to F.3.18, and F.4. */
export function eachFeedbackVector(visit: (vector: Vector) => void): void {
  function mode(section: string, forward: string, inverse: string, outputs: string[]): void {
    outputs.forEach((output, size) => {
      const key = SP800_38A.keys[size];
      const name = `SP 800-38A ${section} AES-${key.length * 4}`;
      visit({ name, forward, inverse, key, before: [run(0, 16)], input: SP800_38A.plaintext, output });
    });
  }

  mode("F.3", "cfbEncrypt", "cfbDecrypt", [
    "3b3fd92eb72dad20333449f8e83cfb4ac8a64537a0b3a93fcde3cdad9f1ce58b26751f67a3cbb140b1808cf187a4f4dfc04b05357c5d1c0eeac4c66f9ff7f2e6",
    "cdc80d6fddf18cab34c25909c99a417467ce7f7f81173621961a2b70171d3d7a2e1e8a1dd59b88b1c8e60fed1efac4c9c05f9f9ca9834fa042ae8fba584b09ff",
    "dc7e84bfda79164b7ecd8486985d386039ffed143b28b1c832113c6331e5407bdf10132415e54b92a13ed0a8267ae2f975a385741ab9cef82031623d55b1e471",
  ]);
  mode("F.4", "ofb", "ofb", [
    "3b3fd92eb72dad20333449f8e83cfb4a7789508d16918f03f53c52dac54ed8259740051e9c5fecf64344f7a82260edcc304c6528f659c77866a510d9c1d6ae5e",
    "cdc80d6fddf18cab34c25909c99a4174fcc28b8d4c63837c09e81700c11004018d9a9aeac0f6596f559c6d4daf59a5f26d9f200857ca6c3e9cac524bd9acc92a",
    "dc7e84bfda79164b7ecd8486985d38604febdc6740d20b3ac88f6ad82a4fb08d71ab47a086e86eedf39d1c5bba97c4080126141d67f37be8538f5a8be740e484",
  ]);
}
