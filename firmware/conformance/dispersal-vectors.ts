// Known answers for information dispersal.
import { run, type Vector } from "./vectors.js";

export function eachDispersalVector(visit: (vector: Vector) => void): void {
  function share(name: string, input: string, needed: number, index: number, output: string): void {
    visit({ name, forward: "createShare", after: [needed, index], input, output });
  }

  // With a row of zeros and then a row r, share i is the product of r and i.
  share("FIPS 197 4.2, {57}*{83}", "0000000057000157", 2, 0x83, "c10083c1");
  share("FIPS 197 4.2, {57}*{13}", "0000000000575701", 2, 0x13, "00fefe13");
  // From long multiplication and a sum of powers, which the tests repeat.
  share("share 0 of 24 bytes", run(0, 24), 2, 0, "000102030405060708090a0b");
  share("share 3 of 24 bytes", run(0, 24), 2, 3, "141610123436303234363032");
  share("share 5 of 45 bytes", run(0, 45), 3, 5, "46536c791207382deefbc4d1ba64686c");
  share("share 255 of 256 bytes", run(0, 256), 16, 255, "2464a4e43f7fbfff125292d2094989c9");
}
