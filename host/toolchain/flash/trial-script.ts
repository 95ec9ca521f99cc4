// What watches an app on the board during its trial. It is typed at the console, so the firmware has no byte of it.
// All of its state is in the global `ssTry`, which a runtime's own hooks use too:
//   sent(bytes, count)  a packet was made, and a whole message takes `count` of them
//   fail(error)         the app has failed
//   inits               functions to call after the top level, as a boot would
//   broken()            a hook may replace it, to tell of a failure that throws nothing
import { FAULT_PREFIX } from "../../../src/transport/fault.js";
import { header, HEADER, identityOf, MESSAGE, TAG } from "../../../src/transport/link/format.js";
import { FLAG, stuff } from "../../../src/transport/link/framing.js";
import type { Device } from "../../keys/device.js";

/** What the script answers, with text and bytes in base64. An empty one says that the board is alive. */
export interface Report {
  packet?: string;
  error?: string;
  stack?: string;
  /** Only at an end with no error: how long the app ran, and how many promises it was still waiting for. */
  milliseconds?: number;
  waiting?: number;
  /** The app has failed, and the report of that waits in `KEPT`. */
  kept?: number;
}

/** An expression for a report that was kept back, in JSON. */
export const KEPT = "ssTry.kept";

/** What `broken` says of a full memory. It is never kept back, since there would be no room to seal it. */
export const NO_MEMORY = "it ran out of memory";

/** In milliseconds. An app with nothing more to do is given `LEAST`, and any app `AFTER` beyond its last deed. */
const TICK = 250;
const LEAST = 2000;
const AFTER = 1000;

/** How long a promise may hold up an app that has already sent something. */
const LATE_PROMISE = 10_000;

/** A later script takes `ssSay` and `ssEnd` for itself, and must hear nothing of this one. */
function state(limit: number): string[] {
  return [
    `global.ssTry={now:0,until:${LEAST},limit:${limit},waiting:0,packets:0,end:ssEnd,later:setTimeout,inits:[],
      broken:function(){},say:function(report){if(ssEnd===ssTry.end)ssSay(report)},
      stop:function(report){if(ssEnd===ssTry.end){ssSay(report);ssTry.end=0;ssEnd()}}}`,
    // Kaluma's stack is a list. In Espruino's, a caret can follow thousands of spaces, so they are counted.
    `ssTry.fail=function(error){var stack=[].concat(error&&error.stack||"").join("\\n").split("\\n").slice(0,24)
      .map(function(line){return line.slice(-1)=="^"?"^"+(line.length-1):line.slice(-100)}).join("\\n");
      ssTry.stop({error:btoa((""+(ssTry.broken()||error)).slice(0,300)),stack:btoa(stack)})}`,
    `ssTry.sent=function(bytes,count){var t=ssTry;if(t.whole)return;
      t.say({packet:btoa(new Uint8Array(bytes))});t.whole=++t.packets>=count;
      t.until=t.now+(t.whole?${AFTER}:${LEAST});t.limit=t.now+${LATE_PROMISE}}`,
    `ssTry.tick=function(){var t=ssTry,broken=t.broken();if(ssEnd!==t.end)return;if(broken)return t.fail(broken);
      if(t.now>=t.until&&(!t.waiting||t.now>=t.limit))return t.stop({milliseconds:t.now,waiting:t.waiting});
      t.later(function(){ssTry.now+=${TICK};ssTry.tick()},${TICK});if(t.now%1000==0)t.say({})}`,
  ];
}

/** The trial goes on while a timer that falls due within the limit, or a promise, could yet lead to a reading. */
const WAITING = [
  `["setTimeout","setInterval"].forEach(function(name,again){var real=global[name];global[name]=function(task,wait){
    var t=ssTry,due=t.now+(+wait||0);if(!t.whole&&due<t.limit)t.until=Math.max(t.until,again?t.limit:due+${AFTER});
    return real.apply(undefined,arguments)}})`,
  `typeof Promise!="undefined"&&(function(then,settled){Promise.prototype.then=function(kept,broken){
    var next=then.call(this,kept,broken);ssTry.waiting++;then.call(this,settled,settled);return next}})
    (Promise.resolve().then,function(){ssTry.waiting--})`,
];

/** Released firmware logs a fault as one string. No host acknowledges a link on trial, so its queue may fill. */
function faults(isLink: boolean): string {
  const prefix = FAULT_PREFIX.trim();
  return `(function(log){console.log=function(){var first=arguments[0];
    if(typeof first!="string"||first.indexOf("${prefix}"))return log.apply(console,arguments);
    var error=arguments.length>1?arguments[1]:first.slice(${FAULT_PREFIX.length});
    if(!${isLink}||(""+error)!="Error: queue-full")ssTry.fail(error)}})(console.log)`;
}

/**
 * An app's own stream can lead anywhere, so a message is seen on its way there. In JavaScript, and in all older
 * firmware, that is as `stuff` walks over its frame. Native code leaves it stuffed, in a string that becomes a buffer.
 */
function frames({ id, keyId }: Device): string[] {
  const start = header(identityOf(id!, keyId!), MESSAGE, 0).subarray(0, 4);
  // Stuffing only lengthens, so these come of the same four bytes.
  const stuffedStart = stuff(start).subarray(0, 1 + start.length);
  const startsWith = (name: string, bytes: Uint8Array): string =>
    `${name}.length>=${HEADER + TAG}&&${[...bytes].map((byte, at) => `${name}[${at}]==${byte}`).join("&&")}`;
  return [
    `(function(each){Uint8Array.prototype.forEach=function(visit,self){
      if(${startsWith("this", start)})ssTry.sent(this,1);return each.call(this,visit,self)}})(new Uint8Array(1).forEach)`,
    `global.E&&E.nativeCall&&(function(real){E.toArrayBuffer=function(text){
      var buffer=real(text),wire=new Uint8Array(buffer||0),end=1;if(${startsWith("wire", stuffedStart)}){
      while(end<wire.length&&wire[end++]!=${FLAG});ssTry.sent(new Uint8Array(buffer,0,end),1)}
      return buffer}})(E.toArrayBuffer)`,
  ];
}

/** An app can print or throw its own key. So its error stays on the board, and only the script's answers are printed. */
const DISCREET = [
  `(function(stop){ssTry.stop=function(report){
    if("error" in report&&atob(report.error)!="${NO_MEMORY}"){${KEPT}=${KEPT}||JSON.stringify(report);report={kept:1}}
    else if(report.stack)report.stack="";
    stop(report)}})(ssTry.stop)`,
  `(function(log){global.print=console.log=console.debug=console.info=console.warn=console.error=function(text){
    if(typeof text=="string"&&text[0]=="@"&&+text.substr(1,9))log.call(console,text)}})(console.log)`,
];

/** Expressions that set the watch up. `link` is the device, if the app is a link. */
export function watchCode(seconds: number, link?: Device, discreet = false): string[] {
  return [
    ...state(seconds * 1000),
    ...WAITING,
    ...(discreet ? DISCREET : []),
    faults(!!link),
    ...(link ? frames(link) : []),
  ];
}

/** Statements for the console's top level, where `run` sees the globals that it would at boot and no others. */
export function bootCode(run: string): string {
  const inits = `ssTry.inits.forEach(function(ssInit){typeof ssInit=="string"?eval(ssInit):ssInit()})`;
  return `ssTry.tick();try{${run};${inits}}catch(ssError){ssTry.fail(ssError)}`;
}
