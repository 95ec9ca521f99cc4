import { run, type Vector } from "./vectors.js";

/** BLAKE2s: RFC 7693 appendix B, the authors' keyed answers, and one from OpenSSL for the options that those lack. */
export function eachBlake2sVector(visit: (vector: Vector) => void): void {
  const forward = "blake2s";
  function keyed(length: number, output: string): void {
    const after = [{ key: run(0, 32) }];
    visit({ name: `BLAKE2s keyed, ${length} bytes`, forward, after, input: run(0, length), output });
  }

  visit({
    name: "RFC 7693 B",
    forward,
    input: "616263",
    output: "508c5e8c327c14e2e1a72ba34eeb452f37458b209ed63a294d999b4c86675982",
  });
  keyed(0, "48a8997da407876b3d79c0d92325ad3b89cbb754d86ab71aee047ad345fd2c49");
  keyed(64, "8975b0577fd35566d750b362b0897a26c399136df07bababbde6203ff2954ed4");
  keyed(65, "21fe0ceb0052be7fb0f004187cacd7de67fa6eb0938d927677f2398c132317a8");
  visit({
    name: "BLAKE2s with every option",
    forward,
    after: [{ key: run(0, 16), length: 20, salt: run(0x80, 8), personalisation: run(0xf0, 8) }],
    input: "616263",
    output: "5f3d192ccb4880f8a14ef38be263a8847410f806",
  });
}
