import type { Vector } from "./vectors.js";

/** GCM: test cases from the specification by McGrew and Viega, on which SP 800-38D rests. */
export function eachGcmVector(visit: (vector: Vector) => void): void {
  function testCase(number: number, key: string, nonce: string, aad: string, input: string, output: string): void {
    const name = `GCM test case ${number}`;
    visit({ name, forward: "gcmSeal", inverse: "gcmOpen", key, before: [nonce], after: [16, aad], input, output });
  }

  const zeros = "00000000000000000000000000000000";
  testCase(1, zeros, zeros.substr(8), "", "", "58e2fccefa7e3061367f1d57a4e7455a");
  testCase(2, zeros, zeros.substr(8), "", zeros, "0388dace60b6a392f328c2b971b2fe78ab6e47d42cec13bdf53a67b21257bddf");

  const key = "feffe9928665731c6d6a8f9467308308";
  const nonce = "cafebabefacedbaddecaf888";
  const aad = "feedfacedeadbeeffeedfacedeadbeefabaddad2";
  const input =
    "d9313225f88406e5a55909c5aff5269a86a7a9531534f7da2e4c303d8a318a721c3c0c95956809532fcf0e2449a6b525b16aedf5aa0de657ba637b39";
  testCase(
    5,
    key,
    nonce.substr(0, 16),
    aad,
    input,
    "61353b4c2806934a777ff51fa22a4755699b2a714fcdc6f83766e5f97b6c742373806900e49f24b22b097544d4896b424989b5e1ebac0f07c23f45983612d2e79e3b0785561be14aaca2fccb",
  );
  testCase(
    16,
    key + key,
    nonce,
    aad,
    input,
    "522dc1f099567d07f47f37a32a84427d643a8cdcbfe5c0c97598a2bd2555d1aa8cb08e48590dbb3da7b08b1056828838c5f61e6393ba7a0abcc9f66276fc6ece0f4e1768cddf8853bb2d551b",
  );
}
