import { run, type Vector } from "./vectors.js";

/** BLAKE2b: RFC 7693 appendix A, and one from OpenSSL with every option and a second block of data. */
export function eachBlake2bVector(visit: (vector: Vector) => void): void {
  const forward = "blake2b";
  visit({
    name: "RFC 7693 A",
    forward,
    input: "616263",
    output:
      "ba80a53f981c4d0d6a2797b69f12f6e94c212f14685ac4b74b12bb6fdbffa2d17d87c5392aab792dc252d5de4533cc9518d38aa8dbf1925ab92386edd4009923",
  });
  visit({
    name: "BLAKE2b with every option",
    forward,
    after: [{ key: run(0, 64), length: 40, salt: run(0x80, 16), personalisation: run(0xf0, 16) }],
    input: run(0, 129),
    output: "865fb2a8d8b209a8c2fdea66c7f7b3307516f829304b6b5dc9df8e899bbe276c5a8f2fb679be9c4e",
  });
}
