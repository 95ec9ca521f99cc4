// Known answers from the standards, as hex, so that they run on a board as they do on a desktop.

/** One known answer. It runs wherever the functions that it names exist. */
export interface Vector {
  name: string;
  /** The function that turns `input` into `output`, and the one, if any, that turns it back. */
  forward: string;
  inverse?: string;
  /** If there is a key, the first argument is `aes(key)`. */
  key?: string;
  /** The arguments before and after the data. Strings are hex, in the members of an object too. */
  before?: Argument[];
  after?: Argument[];
  input: string;
  output: string;
}

export type Argument = string | number | { [name: string]: Argument };

/** The hex of `count` bytes that count up from `first`. */
export function run(first: number, count: number): string {
  let hex = "";
  while (count--) hex += ((first++ & 255) + 256).toString(16).slice(1);
  return hex;
}

export const SP800_38A = {
  plaintext:
    "6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e5130c81c46a35ce411e5fbc1191a0a52eff69f2445df4f9b17ad2b417be66c3710",
  keys: [
    "2b7e151628aed2a6abf7158809cf4f3c",
    "8e73b0f7da0e6452c810f32b809079e562f8ead2522c6b7b",
    "603deb1015ca71be2b73aef0857d77811f352c073b6108d72d9810a30914dff4",
  ],
};

/** Hands over each vector in turn. They are made one at a time, because a board cannot hold them all. */
export function eachVector(visit: (vector: Vector) => void): void {
  function ccm(name: string, key: string, nonce: string, aad: string, input: string, output: string): void {
    const after = [(output.length - input.length) / 2, aad];
    visit({ name, forward: "ccmSeal", inverse: "ccmOpen", key, before: [nonce], after, input, output });
  }

  function modes(name: string, forward: string, inverse: string, before: string[], outputs: string[]): void {
    outputs.forEach((output, size) => {
      const key = SP800_38A.keys[size];
      visit({
        name: `SP 800-38A ${name} AES-${key.length * 4}`,
        forward,
        inverse,
        key,
        before,
        input: SP800_38A.plaintext,
        output,
      });
    });
  }

  ["69c4e0d86a7b0430d8cdb78070b4c55a", "dda97ca4864cdfe06eaf70a0ec0d7191", "8ea2b7ca516745bfeafc49904b496089"].forEach(
    (output, size) => {
      const input = "00112233445566778899aabbccddeeff";
      const key = run(0, 16 + size * 8);
      const name = `FIPS 197 C.${size + 1}`;
      visit({ name, forward: "ecbEncrypt", inverse: "ecbDecrypt", key, input, output });
      // One block of CBC under a zero IV is the bare cipher, so modules without ECB meet these too.
      visit({
        name: name + " as CBC",
        forward: "cbcEncrypt",
        inverse: "cbcDecrypt",
        key,
        before: ["00000000000000000000000000000000"],
        input,
        output,
      });
    },
  );

  modes(
    "F.1",
    "ecbEncrypt",
    "ecbDecrypt",
    [],
    [
      "3ad77bb40d7a3660a89ecaf32466ef97f5d3d58503b9699de785895a96fdbaaf43b1cd7f598ece23881b00e3ed0306887b0c785e27e8ad3f8223207104725dd4",
      "bd334f1d6e45f25ff712a214571fa5cc974104846d0ad3ad7734ecb3ecee4eefef7afd2270e2e60adce0ba2face6444e9a4b41ba738d6c72fb16691603c18e0e",
      "f3eed1bdb5d2a03c064b5a7e3db181f8591ccb10d410ed26dc5ba74a31362870b6ed21b99ca6f4f9f153e7b1beafed1d23304b7a39f9f3ff067d8d8f9e24ecc7",
    ],
  );
  modes(
    "F.2",
    "cbcEncrypt",
    "cbcDecrypt",
    [run(0, 16)],
    [
      "7649abac8119b246cee98e9b12e9197d5086cb9b507219ee95db113a917678b273bed6b8e3c1743b7116e69e222295163ff1caa1681fac09120eca307586e1a7",
      "4f021db243bc633d7178183a9fa071e8b4d9ada9ad7dedf4e5e738763f69145a571b242012fb7ae07fa9baac3df102e008b0e27988598881d920a9e64f5615cd",
      "f58c4c04d6e5f1ba779eabfb5f7bfbd69cfc4e967edb808d679f777bc6702c7d39f23369a9d9bacfa530e26304231461b2eb05e2c39be9fcda6c19078c6a9d1b",
    ],
  );
  modes(
    "F.5",
    "ctr",
    "ctr",
    [run(0xf0, 16)],
    [
      "874d6191b620e3261bef6864990db6ce9806f66b7970fdff8617187bb9fffdff5ae4df3edbd5d35e5b4f09020db03eab1e031dda2fbe03d1792170a0f3009cee",
      "1abc932417521ca24f2b0459fe7e6e0b090339ec0aa6faefd5ccc2c6f4ce8e941e36b26bd1ebc670d1bd1d665620abf74f78a7f6d29809585a97daec58c6b050",
      "601ec313775789a5b7a7f504bbf3d228f443e3ca4d62b59aca84e990cacaf5c52b0930daa23de94ce87017ba2d84988ddfc9c58db67aada613c2dd08457941a6",
    ],
  );

  ccm("SP 800-38C C.1", run(0x40, 16), run(0x10, 7), run(0, 8), run(0x20, 4), "7162015b4dac255d");
  ccm(
    "SP 800-38C C.2",
    run(0x40, 16),
    run(0x10, 8),
    run(0, 16),
    run(0x20, 16),
    "d2a1f0e051ea5f62081a7792073d593d1fc64fbfaccd",
  );
  ccm(
    "SP 800-38C C.3",
    run(0x40, 16),
    run(0x10, 12),
    run(0, 20),
    run(0x20, 24),
    "e3b201a9f5b71a7a9b1ceaeccd97e70b6176aad9a4428aa5484392fbc1b09951",
  );

  ccm(
    "RFC 3610 packet 1",
    run(0xc0, 16),
    "00000003020100a0a1a2a3a4a5",
    run(0, 8),
    run(8, 23),
    "588c979a61c663d2f066d0c2c0f989806d5f6b61dac38417e8d12cfdf926e0",
  );
  ccm(
    "RFC 3610 packet 2",
    run(0xc0, 16),
    "00000004030201a0a1a2a3a4a5",
    run(0, 8),
    run(8, 24),
    "72c91a36e135f8cf291ca894085c87e3cc15c439c9e43a3ba091d56e10400916",
  );
  ccm(
    "RFC 3610 packet 3",
    run(0xc0, 16),
    "00000005040302a0a1a2a3a4a5",
    run(0, 8),
    run(8, 25),
    "51b1e5f44a197d1da46b0f8e2d282ae871e838bb64da8596574adaa76fbd9fb0c5",
  );
  ccm(
    "RFC 3610 packet 4",
    run(0xc0, 16),
    "00000006050403a0a1a2a3a4a5",
    run(0, 12),
    run(12, 19),
    "a28c6865939a9a79faaa5c4c2a9d4a91cdac8c96c861b9c9e61ef1",
  );
  ccm(
    "RFC 3610 packet 7",
    run(0xc0, 16),
    "00000009080706a0a1a2a3a4a5",
    run(0, 8),
    run(8, 23),
    "0135d1b2c95f41d5d1d4fec185d166b8094e999dfed96c048c56602c97acbb7490",
  );

  ccm(
    "BTHome example",
    "231d39c1d7cc1ab1aee224cd096db932",
    "5448e68f80a5d2fc4133221100",
    "",
    "02ca0903bf13",
    "e445f3c9962b6c7c4519",
  );
  visit({
    name: "RFC 5652 padding",
    forward: "pad",
    inverse: "unpad",
    input: run(0, 13),
    output: run(0, 13) + "030303",
  });
  visit({
    name: "RFC 5652 padding, empty",
    forward: "pad",
    inverse: "unpad",
    input: "",
    output: "10101010101010101010101010101010",
  });
}
