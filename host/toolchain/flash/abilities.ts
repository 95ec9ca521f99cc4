// What firmware calls on an Espruino board. Builds that go by one name differ, so the board is asked.
import type { Backend, BoardProfile, Firmware } from "../../../src/hal/profile.js";
import type { Identity } from "./attached.js";

const CALLS = {
  thumb: ["E.nativeCall", "E.toFlatString", "E.getAddressOf"],
  ecb: ["AES.encrypt"],
  ccm: ["AES.ccmEncrypt"],
  always: ["E.toArrayBuffer"],
  installer: ["E.hwRand", "E.kickWatchdog", "E.toUint8Array"],
  lock: ["E.setConsole"],
  advert: ["NRF.setAdvertising", "NRF.getAddress"],
  uart: ["E.toUint8Array"],
  "ble-uart": ["E.toUint8Array", "NRF.setAdvertising", "Bluetooth.write"],
};

/** An expression for those of the calls that the board does not have. */
export const LACKS = `${JSON.stringify([...new Set(Object.values(CALLS).flat())])}.filter(function(name){
  var path=name.split("."),owner=global[path[0]];return !owner||!owner[path[1]]})`;

function callsOf(backend: Backend | undefined, { builtin }: BoardProfile): string[] {
  return backend === "thumb" ? CALLS.thumb : backend === "builtin" && builtin ? CALLS[builtin] : [];
}

function lacking({ lacks }: Identity, calls: string[], user: string): string | undefined {
  const missing = calls.filter((call) => lacks.includes(call));
  return missing.length ? `${user} needs ${missing.join(" and ")}, which this board's Espruino lacks` : undefined;
}

function versionProblem({ version }: Identity, least: string, user: string): string | undefined {
  const [, major, minor] = /^(\d+)v(\d+)/.exec(version) ?? [];
  if (+major * 1000 + +minor >= 2000 + +least.slice(2)) return undefined;
  return `${user} needs Espruino ${least} or later, and the board has ${version}`;
}

/** Why this board cannot run our firmware, or this back end, if it cannot. */
export function runtimeProblem(identity: Identity, backend?: Backend): string | undefined {
  if (identity.board.runtime !== "espruino") return undefined;
  const user = `the ${backend} back end`;
  return (
    (backend === "thumb" ? versionProblem(identity, "2v18", user) : versionProblem(identity, "2v05", "sensorseal")) ??
    lacking(identity, CALLS.always, "sensorseal") ??
    lacking(identity, callsOf(backend, identity.board), user)
  );
}

/** The same for the key installer. */
export function installerProblem(identity: Identity): string | undefined {
  const user = "the key installer";
  return versionProblem(identity, "2v18", user) ?? lacking(identity, [...CALLS.thumb, ...CALLS.installer], user);
}

/** The same for a program, once it is known what that does. */
export function firmwareProblem(
  identity: Identity,
  { backend, transport, ciphersOnly_, locks_ }: Firmware,
): string | undefined {
  return (
    runtimeProblem(identity, backend) ??
    lacking(identity, ciphersOnly_ ? [] : CALLS[transport], `the ${transport} transport`) ??
    lacking(identity, locks_ ? CALLS.lock : [], "locking the console")
  );
}

/** Before 2v20, a compaction can move or erase the slots under the program that runs from them. */
export function checkUpdatable(identity: Identity): void {
  const problem = versionProblem(identity, "2v20", "an updatable board");
  if (problem) throw new Error(`${problem}; update its firmware`);
}
