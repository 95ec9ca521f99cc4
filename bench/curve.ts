// Curve25519 beside Monocypher, on an emulated Cortex-M0+.
import { generateKeyPairSync, randomBytes, sign } from "node:crypto";
import { join, resolve } from "node:path";
import { report, verdict } from "./report.js";
import { curveCode, runVerify, runX25519, total } from "./rigs/curve.js";
import { crossCompile } from "./rigs/machines.js";

function monocypher(folder: string, exchange: Uint8Array[], check: [Uint8Array, Uint8Array, Uint8Array]): number[] {
  const source = resolve(folder, "src");
  const files = ["monocypher.c", "optional/monocypher-ed25519.c"].map((file) => join(source, file));
  const peer = crossCompile("m0", ["crypto_x25519", "crypto_ed25519_check"], [...files, `-I${source}`], 4096);
  const agreed = peer.call("crypto_x25519", new Uint8Array(32), ...exchange);
  const verified = peer.call("crypto_ed25519_check", ...check, check[2].length);
  if (verified.value) throw new Error("Monocypher refused a good signature");
  return [peer.flashBytes, agreed.cycles, verified.cycles, Math.max(agreed.stackBytes, verified.stackBytes)];
}

export async function benchCurve(folder?: string): Promise<void> {
  const [secret, point, message] = [32, 32, 64].map((length) => randomBytes(length));
  const pair = generateKeyPairSync("ed25519");
  const publicKey = pair.publicKey.export({ type: "spki", format: "der" }).subarray(-32);
  const signature = sign(null, message, pair.privateKey);
  const [agreed, verified] = [runX25519(secret, point), runVerify(publicKey, message, signature)];
  if (!agreed.done || !verified.done) throw new Error("the kernel refused good input");

  const ours = [curveCode().length, total(agreed.cycles), total(verified.cycles)];
  ours.push(Math.max(agreed.stackBytes, verified.stackBytes));
  const theirs = folder ? monocypher(folder, [secret, point], [signature, publicKey, message]) : [];
  const names = ["Code for both, bytes", "X25519, cycles", "Verifying 64 bytes, cycles", "Stack, bytes"];
  const rows = names.map((name, at) => [name, ours[at], theirs[at]]);
  report("Curve25519 on a Cortex-M0+", ["", "sensorseal", "Monocypher"], rows);
  verdict("Code", ours[0], 5000);
  verdict("X25519", ours[1], 16_000_000);
}
