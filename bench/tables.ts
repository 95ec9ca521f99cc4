// What each home for the tables costs at boot, in real 32-bit ARM Espruino.
import { buildFirmware } from "../host/index.js";
import { ownModule } from "../host/system/package.js";
import { bundle } from "../host/toolchain/bundler/bundle.js";
import { engineCommand, resultIn, runScript, storeFiles } from "../sim/engines.js";
import { inFolder } from "./folder.js";
import { instructions } from "./native-espruino.js";
import { report } from "./report.js";

const CHOICES = {
  "S-box generated into RAM": "t=m.createTables()",
  "the same, with its inverse": "t=m.createTables();m.inverseOf(t)",
  "the same, with T-tables": "t=m.createTables();m.fastAes(key,t)",
  "both read from flash": "t=m.flashTables()",
};

export async function benchTables(): Promise<void> {
  if (!engineCommand("espruino-arm")) return console.log("\nSkipped: tables need espruino-arm.");
  const input = ownModule("firmware/modules/tables");
  const source = `export * from "../../src/aes/tables.js"; export * from "../../src/aes/shared-tables.js"; export { fastAes } from "sensorseal/aes"; export { flashTables } from "sensorseal/hal";`;
  const code = await bundle({ input, kind: "module", replace: { [input]: source } });
  const files = { ...(await buildFirmware({ board: "PUCKJS", tables: "flash" })).files, code };
  const setup = `Modules.addCached("m",E.toFlatString(require("Storage").read("code")));var m=require("m"),t,key=new Uint8Array(16);`;
  const rows = [];
  for (const [name, statement] of Object.entries(CHOICES)) {
    const script = `${setup}${statement};t=0;var used=0;used=process.memory().usage;${statement};print("RESULT "+(process.memory().usage-used))`;
    const variables = await inFolder(async (folder) => {
      await storeFiles("espruino-arm", folder, files);
      return resultIn(await runScript("espruino-arm", script, { folder })) as number;
    });
    rows.push([name, variables, await instructions({ setup, statement, calls: 1, check: "t.sbox[0]==99", files })]);
  }
  report("Tables, in real ARM Espruino", ["", "variables of 13 bytes", "instructions at boot"], rows);
}
