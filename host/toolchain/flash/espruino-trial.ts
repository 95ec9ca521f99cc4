// Espruino's part in a trial: keeping the app off the console, and reading the board's stack traces.
import { ON_EVENTS } from "../../../src/transport/bthome/format.js";
import { BURST_INTERVAL } from "../../../src/transport/bthome/radio.js";
import { MANUFACTURER_DATA, SHARE_TAG, SHARE_VERSION_1 } from "../../../src/transport/dispersal/format.js";
import { NO_MEMORY } from "./trial-script.js";

/** Calls that would take the console or its connection away, or outlast a reset. They do nothing in a trial. */
const HELD_BACK: Record<string, string[]> = {
  E: ["setConsole", "lockConsole", "setPassword", "enableWatchdog"],
  NRF: ["setServices", "updateServices", "setSecurity", "setWhitelist", "disconnect", "restart", "sleep"],
};

const PORT_CALLS = ["setup", "unsetup", "write", "print", "println"];
const quote = JSON.stringify;

export const TRIAL_HOOKS = [
  // Only what the board has, so that a call that it lacks still throws.
  `ssTry.mute=(function(nothing){return function(owner,names){
    names.forEach(function(name){if(owner&&owner[name])owner[name]=nothing})}})(function(){})`,
  // By its bare name: until that has been used, `global.E` gives a new object each time, and a change to it is lost.
  ...Object.entries(HELD_BACK).map(([owner, names]) => `ssTry.mute(global.${owner}&&${owner},${quote(names)})`),
  `ssTry.mute(global.Serial&&Serial.prototype,["setConsole"])`,
  // Other ports stay as they are, since a sensor may be on one.
  `ssTry.mute(eval(E.getConsole?E.getConsole():"Bluetooth"),${quote(PORT_CALLS)}),delete ssTry.mute`,
  // The real call would make the board unconnectable. Byte 4 is the element's type, and byte 13 a share's length.
  // A beacon that sends on events alone needs no timer, but for the one that ends a burst.
  `global.NRF&&(NRF.setAdvertising=function(advert,how){if(!advert)return;
    if(advert[4]==22&&advert[5]==210)
      ssTry.onEvents=advert[7]&${ON_EVENTS}&&!(how&&how.interval==${BURST_INTERVAL}),ssTry.sent(advert,1);
    if(advert[4]==${MANUFACTURER_DATA}&&advert[7]==${SHARE_VERSION_1})ssTry.sent(advert,advert[13]+${SHARE_TAG + 15}>>4)})`,
  // The radio judges the power, but a weak one would end the connection that the trial runs over.
  `global.NRF&&NRF.setTxPower&&(function(real){NRF.setTxPower=function(dBm){real(dBm);if(dBm<0)real(0)}})(NRF.setTxPower)`,
  `process.on&&process.on("uncaughtException",ssTry.fail)`,
  `E.getErrorFlags&&(E.getErrorFlags(),ssTry.broken=function(){
    return E.getErrorFlags().indexOf("MEMORY")>=0&&"${NO_MEMORY}"})`,
  `(function(on){E.on=function(event,listener){
    if(event=="init")ssTry.inits.splice(-1,0,listener);else on.call(E,event,listener)}})(E.on),
    ssTry.inits.push(function(){if(global.onInit)onInit()})`,
  // With no argument these clear every timer: the trial's, and once the firmware has sent, those that it goes on by.
  `["clearTimeout","clearInterval"].forEach(function(name){var real=global[name];global[name]=function(){
    real.apply(undefined,arguments);if(arguments.length)return;ssTry.tick();
    if(ssTry.packets&&!ssTry.onEvents)throw Error(name+"() with no argument stops the readings too; pass the timer's id")}})`,
];

/**
 * Since 2v27, before it, and in the simulator. The column counts from the file's start only where that is named.
 * Espruino calls the program's one line 0 or 1.
 */
const IN_FILE = /\.bootcde:[01]:(\d+)|line [01] col (\d+) in \.bootcde|, <anonymous>:1:(\d+)/;

/** Under a position come up to 60 characters of the code, and then the column of a caret under those. */
function excerptOffset(code: string, excerpt = "", caret = ""): number[] {
  const [, dots = "", text] = /^(\.\.\.)?(.*?)(?:\.\.\.)?$/s.exec(excerpt)!;
  const at = code.indexOf(text);
  const sure = /^\^\d+$/.test(caret) && at >= 0 && at === code.lastIndexOf(text);
  return sure ? [at + +caret.slice(1) - dots.length] : [];
}

/**
 * Where a stack's frames lie in the program, innermost first. A frame whose place is in doubt is left out, and so is
 * the boot code's if the program is `inSlot`.
 */
export function stackOffsets(stack: string, code: string, inSlot = false): number[] {
  return stack.split("\n").flatMap((line, index, lines) => {
    const column = IN_FILE.exec(line)?.slice(1).find(Boolean);
    if (column && inSlot) return [];
    return column ? +column - 1 : excerptOffset(code, lines[index + 1], lines[index + 2]);
  });
}

/**
 * Moves an offset from a call's last bracket, where Espruino puts it, to the name that is called. The last argument may
 * be a constant that was folded in, and would give the line of its declaration.
 */
export async function calleeFinder(code: string): Promise<(offset: number) => number> {
  const [{ parse }, { simple }] = await Promise.all([import("acorn"), import("acorn-walk")]);
  return (offset) => {
    let found = offset;
    if (code[offset] !== ")") return offset;
    simple(parse(code, { ecmaVersion: "latest" }), {
      CallExpression({ callee, end }) {
        if (end === offset + 1 && callee.type === "MemberExpression") found = callee.end - 1;
      },
    });
    return found;
  };
}
