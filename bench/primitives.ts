// What the hashes and the legacy primitives cost in the Puck.js image.
import { buildModule } from "../host/toolchain/bundler/modules.js";
import { puckElf } from "./advert.js";
import { report } from "./report.js";
import { LONG, puckCosts, SHORT, withTime } from "./rigs/mode-costs.js";

const CALLS = {
  blake2s: "m.blake2s(d)",
  blake2b: "m.blake2b(d)",
  marc4: "m.marc4(k,d)",
  ttmac: "m.ttmac(new Uint8Array(20),d)",
};

export async function benchPrimitives(): Promise<void> {
  const elf = puckElf();
  if (!elf) return console.log("\nThe primitives need espruino-puckjs.elf and Unicorn; skipped.");
  const rows = [];
  for (const [name, call] of Object.entries(CALLS)) {
    const calls = [SHORT, LONG].map((bytes) => ({ call, bytes }));
    rows.push([name, ...puckCosts(elf, { code: await buildModule(name), expand: false }, calls, 1).map(withTime)]);
  }
  report("Other primitives in the Puck.js image: instructions a call", ["", `${SHORT} B`, `${LONG} B`], rows);
}
