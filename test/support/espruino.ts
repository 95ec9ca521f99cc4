import { runScript, resultIn, storeFiles } from "../../sim/engines.js";
import { M } from "./bytes.js";
import { scratch } from "./scratch.js";

/** The radio and sensors. Everything else, Storage included, is the interpreter's own. */
export const STAND_INS = `var NRF={getAddress:function(){return "${M.toLowerCase()}"},getBattery:function(){return 2.95},
setAdvertising:function(a,o){if(a.length>3)onAdvert(a,o)}};E.getTemperature=function(){return 25.06};
function hex(a){return [].map.call(a,function(b){return (b+256).toString(16).substr(1)}).join("")}`;

/** Timers that wait for `tick()`, so that a long run is a short one. */
export const MANUAL_TIMERS = `var timers=[];global.setTimeout=function(f){timers.push(f);return f};
global.clearTimeout=function(f){timers=timers.filter(function(t){return t!=f})};function tick(){timers.shift()()}`;

/** Flashes a real Espruino. Gives its folder, and a function that powers it on, runs a script and gives its `report(value)`. */
export async function realBoard(engine, firmware, files, firstBootFile) {
  const folder = scratch();
  await storeFiles(engine, folder, { ".boot0": firstBootFile, ".bootcde": firmware.code, ...firmware.files, ...files });
  const report = `function report(v){USB.println("\\nRESULT "+JSON.stringify(v))}`;
  const boot = async (script) => resultIn(await runScript(engine, "", { folder, flags: ["-e", `${report}${script}`] }));
  return { folder, boot };
}
